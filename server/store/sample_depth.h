/* How far back each tier is read, so that a large fleet's history still fits in memory. */
#pragma once

#include "common/timestamp.h"
#include "server/store/db.h"

/* Seconds back from the last sample. With a negative `raw`, none is read as it came. */
typedef struct {
    Time raw, five_minute, hourly;
} Depth;

#define LONGEST_DEPTH (26 * WEEK)

/*
 * In SQL, of a row of series: whether it is read through the roll-ups. Agents send far more than
 * planning needs. An import is read as it came, unless it has over a million samples in 26 weeks.
 */
#define SQL_IS_THINNED                                                                             \
    "(host <> '' OR sample_count / greatest(1, date_part('epoch', last_time - first_time)"         \
    "    / (182 * 86400)) > 1e6)"

/* The greatest at which those series come to no more than about `most_rows`; or else the least. */
bool depth_choose(Db *db, size_t most_rows, Depth *depth, Error *error);
