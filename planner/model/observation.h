/* One interval at one component: the load on it, and the latency that came of it. */
#pragma once

#include "planner/model/curve.h"
#include "planner/model/timeline.h"

/* Rates that add up over workloads, as their mixes do not. */
typedef struct {
    double random_reads, random_writes, sequential_reads, sequential_writes;
    double read_bytes, write_bytes;
} Load;

typedef struct {
    Time time;
    double iops;
    Load load;
    double cache_hit; /* or NaN */
    double copy_read_bytes, copy_write_bytes;
    double latency_s; /* NaN unless it is fit to learn from */
} Observation;

/* One for each interval whose whole load is known, in order of time. To be freed. */
Observation *observe(const Timeline *timeline, const char *component, size_t *count);

Observation observation_of(double iops, const IoMix *mix);
IoMix observation_mix(const Observation *observation);
/* The mix of all their requests together. */
IoMix observations_mix(const Observation *observations, size_t count);
/* The share of the component's time that the requests take, without the copies. */
double observation_busy(const Observation *observation, const Curve *curve);
