/* Chameleon's informed feedback: it moves toward the engine's solution as far as it trusts that. */
#pragma once

#include "planner/control/zone.h"

/* Starts as {0}. */
typedef struct {
    double progress;       /* along the course, from 0 to 1; 0 if there is none */
    double last_latency_s; /* the ward's, at the last step */
} Feedback;

typedef enum {
    KEEP_COURSE,
    NO_COURSE, /* there is none, or its end has been reached */
    LATENCY_ROSE,
    BECAME_LUCKY,
    WORKLOAD_CHANGED,
    MODEL_MISSED,
} Resolve;

/* The last four are the paper's reasons to solve again. */
Resolve feedback_check(const Zone *zone, const Feedback *feedback);
/* One step, after solving again if there is a reason to. False if the models ask for no change. */
bool feedback_steer(Zone *zone, Feedback *feedback, double caution, Cause cause);
/* Hands on what the goals leave, and what limited workloads do not use. It lowers no limit. */
void feedback_unthrottle(Zone *zone, double caution);
