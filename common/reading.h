/* What a workload did in one of a live controller's intervals. */
#pragma once

#include "common/json.h"
#include "common/sample.h"

/* Starts as {0}, which is no reading. Past that, a figure that is unknown is NaN. */
typedef struct {
    double seconds; /* that it covers */
    /* Means over time, which add up over hosts. */
    double iops, read_iops, bytes_per_second;
    double outstanding; /* requests in a gate, those that wait in our limits too */
    double device_time;
    double throttled; /* the share of the time in which a limit held it back */
    /* Means over requests. The latencies are the storage's doing, and never a throttle's. */
    double latency_ms, percentiles_ms[SAMPLE_PERCENTILES], sequential;
} Reading;

/* `is_limited`: a limit of ours was in force, so time in it may hide even where it did not bind. */
Reading reading_of_sample(const Sample *sample, double seconds, bool is_limited);
void reading_add_later(Reading *reading, const Reading *later);
void reading_add_host(Reading *reading, const Reading *other);

/* In seconds, at a goal's percentile, or for NaN the mean. */
double reading_latency_at(const Reading *reading, double percentile);

json_t *reading_to_json(const Reading *reading);
/* No reading, unless it has a length and a rate. A figure that cannot be true is unknown. */
Reading reading_from_json(const json_t *json);
