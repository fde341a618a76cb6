/* How near each pool comes to its limits through a schedule's window, in speed and in space. */
#pragma once

#include "planner/advisor/schedule.h"

/*
 * A pool's load is its demand over the most that it could take, grown evenly, before a goal on it
 * is missed; so 1 is its limit. Each figure is the peak of a step, and NaN where it is unknown.
 */
typedef struct {
    Time step;
    size_t point_count, line_count;
    double *loads; /* see pressure_loads */
    double *space; /* by pool, then point: the share of its capacity */
} Pressure;

/* Whole slots, and whole days once it is more than a quarter of one, so that days compare. */
Time pressure_step(const Problem *problem, size_t most_points);
Pressure pressure_of(const Schedule *schedule, Time step);
void pressure_free(Pressure *pressure);

static inline double *pressure_loads(const Pressure *pressure, size_t pool, size_t line)
{
    return pressure->loads + (pool * pressure->line_count + line) * pressure->point_count;
}

static inline double *pressure_space(const Pressure *pressure, size_t pool)
{
    return pressure->space + pool * pressure->point_count;
}

/* For each point, what nine in ten of the demand's paths stay under. NULL with no paths. */
json_t *pressure_high_json(const Pressure *pressure, size_t pool);
