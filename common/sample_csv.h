/* Writes samples in Headroom's own CSV, which is also how they travel to the server. */
#pragma once

#include "common/sample.h"

/* Appends a header and a row for each sample. A column that is empty throughout is left out. */
void sample_csv_write(const SampleSet *samples, Buffer *out);

/* The same, a row at a time. The columns start as {0}, and include every sample first. */
typedef struct {
    bool component, pool, fields[SAMPLE_FIELD_COUNT];
} SampleColumns;

void sample_columns_include(SampleColumns *columns, const Sample *sample);
void sample_csv_header(const SampleColumns *columns, Buffer *out);
void sample_csv_row(const Sample *sample, const Names *names, const SampleColumns *columns,
                    Buffer *out);

/* For a stream of rows, which has every column. `pool` may be NULL. */
void sample_csv_full_header(Buffer *out);
void sample_csv_full_row(const Sample *sample, const char *name, const char *pool, Buffer *out);
void sample_csv_full_rows(const SampleSet *samples, Buffer *out);
