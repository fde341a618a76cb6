/* Seeded randomness, the same on every machine. */
#pragma once

#include <stddef.h>

typedef struct {
    unsigned long long state;
} Random;

double random_between(Random *random, double low, double high);
double random_normal(Random *random);
/* From 0 to `count` - 1. */
size_t random_below(Random *random, size_t count);
