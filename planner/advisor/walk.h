/* Walks one group of a schedule through time, a phase at a time: no move starts or ends in one. */
#pragma once

#include "planner/advisor/scene.h"
#include "planner/advisor/schedule.h"

typedef struct {
    const Schedule *schedule;
    Time end;
    size_t *pools;
    Stays *stays; /* as `pools` */
    size_t pool_count;
    Span phase;
    Scene scene; /* of the phase */
} Walk;

Walk walk_begin(const Schedule *schedule, size_t group, Span span);
/* Sets the phase and its scene. False at the end. */
bool walk_next(Walk *walk);
void walk_free(Walk *walk);

/* The part of the phase, from `time`, that lies in one slot. */
Span walk_stretch(const Walk *walk, Time time);
