/* Reading samples out of the database. */
#pragma once

#include "common/sample.h"
#include "server/store/db.h"

/*
 * Opens a transaction that sees one moment. The lock comes before the snapshot, or a partition
 * could be dropped in between, and its rows be found neither in it nor in the roll-ups.
 */
#define SQL_BEGIN_READING                                                                          \
    "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY;"                                             \
    "LOCK ONLY samples IN ACCESS SHARE MODE; SET LOCAL jit = off;"

/*
 * Adds the rows of a query to the set. Its columns are the name, 1 for a component or else 0, the
 * Unix time, the pool, each figure, and if it likes burst_iops and burst_minute, as float8.
 */
bool samples_query(Db *db, const char *query, SampleSet *samples, Error *error);
