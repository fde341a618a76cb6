/* Measurements of I/O, each over one interval. */
#pragma once

#include <string.h>

#include "common/names.h"
#include "common/timestamp.h"

enum { SAMPLE_PERCENTILES = 4 };

/* Every figure is NaN where it is unknown. Unknown is never zero. */
typedef struct {
    Time time;         /* the start of the interval */
    NameId subject;    /* the workload, or the pool or component that was measured */
    NameId pool;       /* where the workload ran, or NO_NAME */
    bool is_component; /* measured at a pool or component, over all its workloads */
    /* Only for the mean of an hour: when its busiest five minutes began, and their IOPS above it.
     */
    unsigned char burst_minute;
    float burst_iops; /* 0 if unknown */
    double iops, read_iops, write_iops;
    double read_bytes_per_second, write_bytes_per_second;
    double latency_ms;
    double concurrency;
    double sequential, cache_hit; /* shares, from 0 to 1 */
    double limit_iops;            /* the throttle in force */
    double throttled;             /* 1 if a limit held the workload back, 0 if not */
    /* What migrations read from and wrote to a pool, on top of the figures above. */
    double copy_read_bytes_per_second, copy_write_bytes_per_second;
    /* Flags, as `throttled` is. */
    double latency_has_throttle; /* the latency includes time spent waiting in a throttle */
    double latency_is_device;    /* it is the whole device's, for want of the workload's own */
    double used_bytes;
    double percentiles_ms[SAMPLE_PERCENTILES]; /* of latency; see percentile.h */
    double queue_wait_ms;                      /* in a gate, for whatever reason */
    double device_time;                        /* the share of its pool's time that it took */
} Sample;

/* One figure of a Sample. Its name is the same in CSV, JSON and SQL. */
typedef struct {
    const char *name;
    size_t offset;
    double most; /* the largest value that makes sense; the least is 0 */
} SampleField;

enum { SAMPLE_FIELD_COUNT = 22 };
extern const SampleField sample_fields[SAMPLE_FIELD_COUNT];

static inline double sample_get(const Sample *sample, const SampleField *field)
{
    double value;
    memcpy(&value, (const char *)sample + field->offset, sizeof value);
    return value;
}

static inline void sample_put(Sample *sample, const SampleField *field, double value)
{
    memcpy((char *)sample + field->offset, &value, sizeof value);
}

Sample sample_unknown(void);
/* Drops the digits that arithmetic made up: 0.16 + 0.63 is 0.79. */
double sample_tidy(double figure);
/* Fills in what follows from the rest: the total or missing rate, and Little's law. */
void sample_complete(Sample *sample);
/* Makes unknown each figure that was worked out, and came to more than its field may hold. */
void sample_forget_absurd(Sample *sample);
/* The total may exceed its parts, by flushes and discards, but not fall short past rounding. */
bool sample_parts_fit(const Sample *sample);
/* Where the rates of two merged samples contradict each other, the later one's stand alone. */
void sample_settle_rates(Sample *merged, const Sample *later);
/* Such a sample understates demand. */
bool sample_is_throttled(const Sample *sample);

/* Whether its latency is the storage's doing, and not a throttle's. */
bool sample_latency_is_sound(const Sample *sample);

/* Starts as {0}. */
typedef struct {
    Names names;
    Sample *items;
    size_t count;
} SampleSet;

typedef struct {
    const Sample *items;
    size_t count;
} SampleRun;

void samples_add(SampleSet *samples, const Sample *sample);
/*
 * Orders by kind, subject and time. Samples of one subject and time become one, in which a later
 * known figure replaces an earlier one. Returns how many were merged away.
 */
size_t samples_sort(SampleSet *samples);
/* One subject's samples in order of time, perhaps none. The set must be sorted. */
SampleRun samples_of(const SampleSet *samples, const char *name, bool is_component);
/* The run of one subject that begins at index `first` of a sorted set, for walking all of them. */
SampleRun samples_run_at(const SampleSet *samples, size_t first);
/* The usual seconds between samples, or 0 if there are fewer than two. */
Time sample_run_interval(SampleRun run);
/* How long one sample lasts: the usual gap near it, so that a hole is not taken for an interval. */
Time sample_run_span(SampleRun run, size_t index);
/* The end of the last interval in a sorted set, or NO_TIME. */
Time samples_end(const SampleSet *samples);
void samples_free(SampleSet *samples);
