/*
 * A simpler problem, whose best cost no plan can go below. All pools merge into one, in which a
 * workload is as cheap as on the pool that suits it best, and may be split; moves and upkeep are
 * free; and an item counts from its lead time on. What is left to choose is how many of each to
 * buy.
 */
#pragma once

#include "planner/advisor/search.h"

enum { MERGED_KNOTS = 64 };

/* The merged pool's loss over a stretch in which the same items could have come. */
typedef struct {
    Time end;
    double losses[MERGED_KNOTS], slopes[MERGED_KNOTS]; /* at each speed; the loss is convex */
} Era;

typedef struct {
    const Problem *problem;
    double *speeds; /* by hardware */
    double owned_speed;
    double knots[MERGED_KNOTS]; /* speeds */
    Era *eras;
    size_t era_count;
} Merged;

Merged merged_make(const Problem *problem);
void merged_free(Merged *merged);

/* Loss plus prices with these items, if only a share of all speed can be put to use. */
double merged_cost(const Merged *merged, const Indices *basket, double usable);

/* With all speed in use, no basket that has an item costs less than this. */
double merged_bound(const Merged *merged);
