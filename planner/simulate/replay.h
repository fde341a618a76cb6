/* A workload's demand over simulated time: a trace, declared demand or history, in that order. */
#pragma once

#include "planner/simulate/scenario.h"

typedef struct {
    const DeclaredDemand *declared; /* NULL if it is from samples */
    SampleRun run;
    Time origin, period; /* the run's time at the start; and its length if it repeats, or 0 */
    size_t next;
    /* As of the last tick. A gap in the samples keeps them. */
    double iops;
    IoMix io;
} Replay;

Replay replay_begin(const Scenario *scenario, size_t workload);
/* For each tick in turn, by its seconds from the start. */
void replay_advance(Replay *replay, Time from, Time to);
