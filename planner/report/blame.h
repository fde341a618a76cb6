/*
 * Who made a workload miss its goal. Each missed sample is shared among those on its pool and path,
 * itself too, by how much more of that hardware's time each took than while the goal was met.
 */
#pragma once

#include "planner/report/study.h"
#include "planner/report/trace.h"

typedef struct {
    size_t culprit; /* NO_INDEX if nobody was busier than usual */
    size_t pool;    /* the victim's, the last time */
    double hours, loss;
    double iops_then, iops_usual; /* the culprit's means; the second is NaN if never met */
    Span span;                    /* from the first time to the last */
    double by_hour[DAY / HOUR];   /* of the day */
    Trace trend;
} Blame;

/* Those with no hours are not to blame. */
typedef struct {
    Blame *items;
    size_t count;
    double hours; /* all that the victim missed */
} Blames;

Blames blames_of(const Study *study, size_t victim);
void blames_free(Blames *blames);
