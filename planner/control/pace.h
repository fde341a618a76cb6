/* Slows a zone's migrations while they hurt a goal, and lets them speed up again. */
#pragma once

#include "planner/control/futility.h"

typedef struct {
    double share;   /* of each copy's own speed */
    double hurt_at; /* the share at which a goal was last missed */
    Futility futility;
} CopyPace;

#define FULL_PACE ((CopyPace){.share = 1, .hurt_at = INFINITY})

/* For each interval in which a copy ran and the goals were seen. With no goal, latency is 0. */
void pace_step(CopyPace *pace, double latency_s, double goal_s);
