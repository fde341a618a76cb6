/* Triage's throughput bands: each workload's part of the pool's operating point. */
#pragma once

#include "common/site.h"

/* What every agent knows of the whole pool. */
typedef struct {
    double totals[MOST_BANDS];
    double weight;     /* the sum of the priorities, by which all past the last band is shared */
    double least_iops; /* the sum of the floors */
} Bands;

Bands bands_of_pool(const Site *site, size_t pool);

/* Of one workload. */
typedef struct {
    double iops[MOST_BANDS];
    double weight, floor_iops;
} Stake;

Stake stake_of(const Workload *workload);

/* The workload's limit at an operating point, which may be infinite. */
double bands_allot(const Bands *bands, const Stake *stake, double point);
/* The lowest operating point that allots it this rate. */
double bands_point_for(const Bands *bands, const Stake *stake, double iops);
