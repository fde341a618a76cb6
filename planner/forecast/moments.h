/* Several workloads' samples side by side, to see what happened at the same time. */
#pragma once

#include "common/sample.h"

typedef struct {
    const Sample **cells; /* a row for each moment, and in it a cell for each run */
    size_t count, width;
} Moments;

/* At the times of the longest run, thinned evenly to no more than `most`. */
Moments moments_of(const SampleRun *runs, size_t width, size_t most);
void moments_free(Moments *moments);

/* NULL if that run has no rate for that moment. */
static inline const Sample *moment_sample(const Moments *moments, size_t moment, size_t run)
{
    return moments->cells[moment * moments->width + run];
}

/* In seconds. NaN unless there were requests, and their latency was the storage's doing. */
double served_latency(const Sample *sample);
/* Every sample says that there were no requests, as of an unused device. */
bool run_is_idle(SampleRun run);
