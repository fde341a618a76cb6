/* The last sample of each series. The cost follows the number of series, and not their history. */
#pragma once

#include "common/sample.h"
#include "server/store/db.h"

typedef struct {
    Sample sample;
    Time interval; /* the usual one of its last few samples; 0 if it has no others */
    bool is_imported;
} Recent;

/* Starts as {0}. Those of one workload or component, from its several hosts, are side by side. */
typedef struct {
    Names names;
    Recent *items;
    size_t count;
} RecentSet;

/* Samples that are dated after `now` are passed over. */
bool recent_load(Db *db, Time now, RecentSet *set, Error *error);
void recent_free(RecentSet *set);
