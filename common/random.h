/* Seeded randomness, the same on every machine. */
#pragma once

typedef struct {
    unsigned long long state;
} Random;

double random_between(Random *random, double low, double high);
double random_normal(Random *random);
