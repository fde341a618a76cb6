/* Who, in a recording of one pool, fills its queue, and what that does to the others. */
#pragma once

#include "planner/forecast/moments.h"

/* Work is counted in requests, and this many bytes take as long as one more request. */
#define BYTES_OF_A_REQUEST (128 * 1024.0)

/* One workload over some moments. Each figure is a mean, but for the latency's median. */
typedef struct {
    double iops, work, outstanding;
    double latency_s; /* or NaN */
} Conduct;

typedef struct {
    Conduct crowded, calm; /* while the pool's queue was at its longest; and much shorter */
    bool is_noisy;
    bool is_hurt; /* by the noisy ones. With no calm latency, that is inferred and not seen */
} Neighbour;

typedef struct {
    Neighbour *neighbours; /* as the runs */
    size_t count;
    Conduct crowded; /* of them all together */
    double calm_work;
    bool has_calm;
} Crowding;

/* Someone is noisy only if someone is hurt. */
Crowding crowding_find(const SampleRun *runs, size_t count);
void crowding_free(Crowding *crowding);
