/* Maestro's arbiter. Every concurrency here is a share of the pool's total. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#define LARGEST_CHANGE 0.05 /* in one interval, so that the linear models still apply */

/* What an application's controller tells the arbiter. */
typedef struct {
    double priority;
    double performance, slope; /* its model; the first is NaN if it has no target to meet now */
    double now, request, least;
    bool is_filled; /* it uses what it has, so more would serve it */
    double granted; /* the arbiter's answer */
} Claim;

/* `total` is what there is to share. */
void arbitrate(Claim *claims, size_t count, double total);
