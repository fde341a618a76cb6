/* The lasting answers to a surge, costed as if demand stayed as it is now. */
#pragma once

#include "planner/advisor/scene.h"

/* Both are NaN if nothing is known of the workload now. */
typedef struct {
    double iops, demand;
} Served;

/* One pool, at one moment. */
typedef struct {
    const Problem *problem; /* with problem_allow_surges */
    size_t pool;
    const Served *served; /* by workload */
    Time now;
    double budget; /* that is left */
} Moment;

/* Moving a workload to a pool, which may have to be bought first. */
typedef struct {
    size_t tenant, hardware;
    double gain; /* money an hour, over throttling alone */
    /* From remedy_price. */
    double cost, bytes_per_second;
} Remedy;

static inline bool remedy_buys(const Problem *problem, const Remedy *remedy)
{
    return remedy->hardware >= problem->site->pool_count;
}

size_t moment_slot(const Moment *moment);
double moment_demand(const Moment *moment, size_t tenant); /* as seen, or else as forecast */
/* Money an hour, under the best throttles. */
double moment_loss(const Moment *moment);

/* Those that break no rule and gain something. To be freed. */
Remedy *remedies_find(const Moment *moment, size_t *count);
/* SMART's equation 4, against the throttled state and with the site's move_cost. */
void remedy_price(const Moment *moment, Remedy *remedy);
