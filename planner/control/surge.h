/*
 * SMART's unexpected mode, for one pool. While demand is above its forecast, nobody knows how long
 * that will last. So it rents, which is to throttle, until what a move or a purchase would have
 * saved by now covers its cost, and then it buys.
 */
#pragma once

#include "planner/control/remedy.h"

/* Starts as {0}, which is the normal mode. */
typedef struct {
    bool is_on;
    Time since;
    char *cause;   /* who departed from the forecast, in words */
    double calm_s; /* for which the forecasts have held again */
    double rent;   /* the money lost to throttles so far */
    json_t *saved; /* {workload: {target: the money that moving it there would have saved}} */
    char *bought;  /* the workload whose move has been asked for, until that is made; or NULL */
} Surge;

typedef enum { SURGE_AS_BEFORE, SURGE_BEGAN, SURGE_BUYS, SURGE_ENDED } SurgeNews;

/* For the `seconds` that end at this moment. `remedy` is set for SURGE_BUYS. */
SurgeNews surge_step(Surge *surge, const Moment *moment, double seconds, Remedy *remedy);
/* The plan that carries the remedy out, from now. */
Plan surge_plan(const Surge *surge, const Moment *moment, const Remedy *remedy);

json_t *surge_to_json(const Surge *surge);
Surge surge_from_json(const json_t *json); /* which may be NULL */
void surge_free(Surge *surge);
