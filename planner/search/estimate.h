/*
 * What one pool or component loses under the best throttles: ration.c's method, in single precision
 * and a block at a time, with simpler utilities. It only guides the search. Whatever that finds is
 * costed again by the one cost function.
 */
#pragma once

#include "planner/search/grid.h"

/* Tenants are sorted into a few classes by their goals, the strictest first. */
enum { MOST_CLASSES = 6, MOST_STRETCHES = 3 };

/* A stretch of a tenant's rate, while it runs on a station. Loads are shares of that one's time. */
typedef struct {
    const Lanes *demand;
    float cost;           /* the load of one request a second */
    float low, high;      /* the loads between which the stretch lies */
    float floor;          /* the load that no throttle takes; only in a tenant's first stretch */
    float density;        /* money an hour for a load of 1 */
    float kept_if_missed; /* the share of that which it earns past its goal; below 0 is a penalty */
    int from, to;         /* columns */
    int goal_class, unit;
} Claim;

/* A unit's copy, from or to a station. */
typedef struct {
    int from, to; /* cells */
    int unit;
    float load;
    double bytes_per_second;
} Copy;

typedef struct {
    const Claim *claims; /* the densest first */
    const Copy *copies;
    int claim_count, copy_count;
    const float *caps; /* by class: the load up to which its goal is met */
} Loading;

typedef struct Reckoner Reckoner;

/* Room to work in, for one thread. */
Reckoner *reckoner_make(const Grid *grid);
void reckoner_free(Reckoner *reckoner);
/* A count of the steps that it has taken, which is the same on every machine. */
double reckoner_work(const Reckoner *reckoner);

/* Sets `losses` for blocks `first` up to `end`, and gives their sum; or stops once past `most`. */
double reckon(Reckoner *reckoner, const Loading *loading, int first, int end, double most,
              float *losses);
