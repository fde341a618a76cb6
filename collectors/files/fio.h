/* fio's JSON results. */
#pragma once

#include "common/json.h"
#include "common/sample.h"

/* Over jobs that ran together. Starts as {0}. What a job does not report makes it NaN. */
typedef struct {
    double iops[2], bytes_per_second[2]; /* reads, then writes */
    double concurrency, sequential_iops;
} FioTally;

void fio_tally_job(FioTally *tally, const json_t *report, const json_t *job);
Sample fio_tally_sample(const FioTally *tally); /* with no time or name */

/*
 * Adds a sample for each group of jobs that ran together, with its rate, bytes and latency. The
 * text may have several reports, with other lines around them. `label` names it in errors. It sets
 * `any_buffered` if a job went through the page cache.
 */
bool fio_read(const char *text, const char *label, SampleSet *samples, bool *any_buffered,
              Error *error);
