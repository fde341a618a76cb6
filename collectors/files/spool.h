/*
 * Sorts any number of rows in a fixed amount of memory: a few megabytes at a time are sorted and
 * put in a temporary file, and those runs are merged as they are read back.
 */
#pragma once

#include "collectors/files/row.h"

typedef struct Spool Spool;

/* With `run_bytes` of SIZE_MAX it needs no file. */
Spool *spool_new(size_t run_bytes);
void spool_free(Spool *spool);

/* `batch` comes back with the row. */
bool spool_put(Spool *spool, Row *row, uint32_t batch, Error *error);
/* Before each reading. No row may be added after it. */
bool spool_rewind(Spool *spool, Error *error);
/*
 * In the order of a sorted SampleSet, and then in that of adding. False at the end, where
 * `error->kind` is ERROR_NONE, and on an error.
 */
bool spool_next(Spool *spool, Row *row, uint32_t *batch, Error *error);
/* Whether the next row has the subject and time of this one. */
bool spool_continues(const Spool *spool, const Sample *sample);
