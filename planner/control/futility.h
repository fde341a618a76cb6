/* Notices when throttling others does not bring a goal back, as on a failed disk. */
#pragma once

#include <stdbool.h>

#include "common/site.h"

/* Starts as {0}. */
typedef struct {
    bool is_given_up;       /* and the goal has not been met since */
    double worst_s, last_s; /* latencies, in the miss at hand */
    int stuck;              /* intervals in a row in which nothing helped */
    int rest, last_rest;    /* intervals until the next try */
} Futility;

/* For each interval with a latency. `is_cornered`: all that could be taken from others has been. */
void futility_judge(Futility *futility, double latency_s, double goal_s, bool is_cornered);
/* For an interval in which the workload had no latency, or was owed none. */
void futility_pass(Futility *futility);

/* Nobody is to be throttled for this goal now. */
static inline bool futility_rests(const Futility *futility)
{
    return futility->rest > 0;
}

/* To be freed. */
char *futility_alert(const char *workload, Phrase goal, const char *pool);
