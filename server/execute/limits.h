/* The one place where the plans' limits and the live controllers' meet. */
#pragma once

#include "server/execute/world.h"

/* {workload: IOPS}: of the running throttles that hold each now, the lowest. */
json_t *limits_planned(const World *world);
/* The same, with the controllers' limits, and without those that a controller stands in for. */
json_t *limits_wanted(const World *world);

/* Whether a controller has lifted this workload's planned limit. */
bool limit_is_lifted(const World *world, const Workload *workload);
/* The bound on its outstanding requests, from the site and from Maestro; 0 is none. */
double concurrency_wanted(const World *world, const Workload *workload);
/* The share of its speed at which a move should copy now. */
double copy_pace(const World *world, const Action *move);

/* Whether a verdict, or its orders, came of this controller in this mode. */
bool verdict_is_of(const json_t *verdict, const ControlSettings *settings);
