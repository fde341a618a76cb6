/*
 * Runs the live controllers of this server's pools on the agents' readings, and stores what they
 * decide. It follows the other servers' pools too, for their load on shared components, and so that
 * it can take one over at its next reading.
 */
#pragma once

#include "planner/control/live.h"
#include "server/chore.h"
#include "server/control/intake.h"
#include "server/store/duties.h"

/* Starts with only `executing` set. */
typedef struct {
    Chore *executing; /* woken when hosts have something new to do */
    PoolShare share;
    const StoredSite *stored; /* both are borrowed, and `live` was built from them */
    const Models *models;
    LiveControl live;
    Intake *intakes;  /* by zone */
    json_t *verdicts; /* the last, by pool */
} Controlling;

ChoreStep controlling_step; /* its context is a Controlling */
void controlling_free(Controlling *controlling);
