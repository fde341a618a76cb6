/*
 * Chameleon's reasoning engine, a piecewise-linear program. It has a variable for each stretch of a
 * workload's worth, and for each stretch of a resource's latency curve; a row for each resource,
 * where the two meet; and a row for each route, whose latencies must add up to within its goal.
 */
#pragma once

#include "planner/control/zone.h"

/* The rates open to one client. */
typedef struct {
    double low, high;
    double iops; /* the solution */
} Allowance;

/*
 * `caution` is the share of each resource's time to leave unused. If the goals are out of reach
 * even at the lowest rates, it gives those, and false.
 */
bool engine_solve(const Zone *zone, Allowance *allowances, double caution);
