/* What the live controllers have decided and done. docs/api.md has the formats. */
#pragma once

#include "server/store/db.h"

/* Opens a transaction that does not wait for the disk: the next interval says it all again. */
bool control_begin(Db *db, Error *error);

bool verdicts_put(Db *db, const char *pool, const json_t *body, const json_t *orders, Time lasts,
                  Error *error);
/* Each is an object by pool, of those that have not lapsed. NULL on error. */
json_t *verdicts_load(Db *db, Error *error);
json_t *verdicts_load_orders(Db *db, Error *error);
/* The same verdicts, one at a time: parsed all at once, a fleet's take much memory. */
typedef void VerdictVisit(void *context, const char *pool, const json_t *verdict);
bool verdicts_each(Db *db, VerdictVisit *visit, void *context, Error *error);

/* Adds to a list for events_store. `workload` and `why` may be NULL. */
void events_add(json_t *events, const char *pool, const char *workload, const char *what,
                const char *why);
bool events_store(Db *db, const json_t *events, Error *error);
/* The last `most`, oldest first, of one workload or with NULL of all. NULL on error. */
json_t *events_list(Db *db, const char *workload, int64_t most, Error *error);

/* {pool: {body, plan, plan_state, plan_is_stale}}. NULL on error. */
json_t *surges_load(Db *db, Error *error);
/* A `body` of JSON null removes it. `plan` is 0 for none. */
bool surges_put(Db *db, const char *pool, const json_t *body, int64_t plan, Error *error);
