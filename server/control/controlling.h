/* Runs each pool's live controller on the agents' readings, and stores what it decides. */
#pragma once

#include "planner/control/live.h"
#include "server/chore.h"
#include "server/control/intake.h"

/* Starts with only `executing` set. */
typedef struct {
    Chore *executing; /* woken when hosts have something new to do */
    StoredSite *stored;
    int64_t models; /* see Situation */
    LiveControl live;
    Intake *intakes;  /* by zone */
    json_t *verdicts; /* the last, by pool */
} Controlling;

ChoreStep controlling_step; /* its context is a Controlling */
void controlling_free(Controlling *controlling);
