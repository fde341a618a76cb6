/* Whether a workload keeps its latency goal: one judgement for replanning, webhooks and views. */
#pragma once

#include "common/json.h"
#include "common/sample.h"
#include "common/site.h"

/* A goal that is missed for this share of `missed_for` is missed lastingly. */
#define MOSTLY 0.8

/* The latency that its goal is about, the mean or a percentile. NaN if a throttle is in it. */
double goal_latency_ms(const Workload *workload, const Sample *sample);
/* The same, from its entry in `latencies`, which load_lasting_latencies gave. NaN if it has none.
 */
double goal_lasting_latency_ms(const Workload *workload, const json_t *latencies);

static inline bool goal_is_missed(const Workload *workload, double latency_ms)
{
    return latency_ms / 1000 > workload->goal_s;
}

/* "orders has missed its goal of 10 ms for 15 min". To be freed. */
char *goal_missed_text(const Workload *workload, Time seconds);
/* Puts `goal_ms`, `goal_percentile` and `goal_latency_ms`, as far as they are known. */
void goal_describe(const Workload *workload, double latency_ms, json_t *into);

/* Looking for missed goals reads samples, so it is done only a few times in each period. */
double goal_look_every_s(Time period);
