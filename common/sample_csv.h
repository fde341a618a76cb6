/* Writes samples in Headroom's own CSV, which is also how they travel to the server. */
#pragma once

#include "common/sample.h"

/* Appends a header and a row for each sample. A column that is empty throughout is left out. */
void sample_csv_write(const SampleSet *samples, Buffer *out);

/* For a stream of rows, which has every column. `pool` may be NULL. */
void sample_csv_full_header(Buffer *out);
void sample_csv_full_row(const Sample *sample, const char *name, const char *pool, Buffer *out);
void sample_csv_full_rows(const SampleSet *samples, Buffer *out);
