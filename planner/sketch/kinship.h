/* Which workloads seem to share hardware, from how their latencies move. */
#pragma once

#include "planner/forecast/moments.h"

/* For each run, the first of the runs that it seems to share with, which may be itself. To be
 * freed. */
size_t *kinship_find(const SampleRun *runs, size_t count);
