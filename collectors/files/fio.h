/* fio's JSON results. */
#pragma once

#include "common/sample.h"

/*
 * Adds a sample for each group of jobs that ran together, with its rate, bytes and latency. The
 * text may have several reports, with other lines around them. `label` names it in errors. It sets
 * `any_buffered` if a job went through the page cache.
 */
bool fio_read(const char *text, const char *label, SampleSet *samples, bool *any_buffered,
              Error *error);
