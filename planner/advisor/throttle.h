/* The throttle tool: the limits that go best with a schedule's moves and purchases. */
#pragma once

#include "planner/advisor/search.h"

typedef struct {
    size_t pool; /* where the tenant runs meanwhile */
    Span span;
    double iops;
} Hold;

typedef struct {
    Hold *items; /* in order of time; none overlap */
    size_t count;
} Holds;

typedef struct {
    Holds *by_tenant;
    size_t tenant_count;
} Throttles;

Throttles throttle_tool(Search *search, const Schedule *schedule);
void throttles_free(Throttles *throttles);

/* The limit at `time`, or INFINITY. Brings `*until` forward to when that next changes. */
double holds_limit_at(const Holds *holds, Time time, Time *until);
