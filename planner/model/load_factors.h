/* Chameleon's workload model: caches absorb requests, and RAID multiplies them. */
#pragma once

#include "planner/model/timeline.h"

/* Where the component's own rate was measured beside its sharers', gives each a LoadFactor. */
void learn_load_factors(const Timeline *timeline, const char *component);
