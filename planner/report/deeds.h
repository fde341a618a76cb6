/* The actions of an approved plan, with what became of each. */
#pragma once

#include "planner/advisor/problem.h"

typedef struct {
    Action action;
    const char *state; /* the plan's JSON keeps it */
    Time started;      /* or NO_TIME */
    Span effect;       /* a throttle's time in force, or from when the rest was done; else empty */
    bool is_paid_for;  /* a purchase that was ordered */
} Deed;

typedef struct {
    Deed *items;
    size_t count;
} Deeds;

/* From the server's JSON of a plan, with its "execution". */
Deeds deeds_of(const json_t *plan);
void deeds_free(Deeds *deeds);
