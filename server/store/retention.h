/* How long each tier of samples is kept, and dropping those that have had their time. */
#pragma once

#include "common/timestamp.h"
#include "server/store/db.h"

#define FOR_EVER 0

/* {tier: its seconds, or null for ever}. NULL on error. */
json_t *retention_periods(Db *db, Error *error);
/* {tiers: [{tier, keep_seconds, bytes, partitions, first}], waiting_series, waiting_since} */
json_t *retention_overview(Db *db, Error *error);

/* Inside a transaction, which must then pass retention_check. */
bool retention_set(Db *db, const char *tier, Time seconds, Error *error);
/* It is bad input if a roll-up would go before the rows that it is made of. */
bool retention_check(Db *db, Error *error);

/* Drops at most one partition, and says so in the audit log. */
bool retention_enforce(Db *db, bool *dropped, Error *error);
