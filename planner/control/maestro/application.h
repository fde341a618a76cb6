/* Maestro's controller of one application: its model, and the concurrency that it asks for. */
#pragma once

#include "planner/control/maestro/arbiter.h"
#include "planner/control/zone.h"

enum { CHANGES_KEPT = 8 };

/* Starts as {0}. */
typedef struct {
    double last_share, last_performance; /* 0 unless the interval before had both */
    double share_changes[CHANGES_KEPT], performance_changes[CHANGES_KEPT];
    size_t change_count;
} Application;

/* Achieved over target, or for a latency the other way up. NaN if it has no target, or is idle. */
double application_performance(const Client *client);
void application_learn(Application *application, double share, double performance);
/* The regression's, or 1 if that fits badly or is out of bounds. */
double application_slope(const Application *application);
/* Equation 3 under the 80% and 5% rules. `used` is the share that it kept outstanding. */
double application_request(const Claim *claim, double used);

#define LEAST_USE 0.8
