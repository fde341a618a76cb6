/* Webhooks' events, from when they happen until they are delivered. A `receiver` is a digest. */
#pragma once

#include "server/store/db.h"

/* Says that a running server has it, and forgets those that none has had for 30 days. */
bool receivers_renew(Db *db, const char *receiver, const char *label, Error *error);
/* [{receiver, backlog, oldest_seconds, delivered, abandoned}] of those in use. NULL on error. */
json_t *receivers_list(Db *db, Error *error);
enum { RECEIVER_RENEWAL_S = 30 };

/*
 * `bodies` is {subject: body}. The first queues the bodies of the subjects that the receiver has
 * not been told of. The second queues those that it has, unless they are null, and forgets them.
 * Each is one statement, so that no crash and no second server can lose or double an event.
 */
bool notices_open(Db *db, const char *receiver, const char *event, const json_t *bodies,
                  Error *error);
bool notices_close(Db *db, const char *receiver, const char *event, const json_t *bodies,
                   Error *error);
/* An object whose keys are the subjects that any receiver has been told of. NULL on error. */
json_t *notices_list(Db *db, const char *event, Error *error);

/*
 * The receiver's oldest event, as {id, key, time, age, attempts, refusals, body}. JSON null if it
 * has none, or that one is not due, or another server delivers to it. NULL on error.
 */
json_t *outbox_next(Db *db, const char *receiver, Error *error);
bool outbox_postpone(Db *db, int64_t id, Time seconds, bool was_refused, Error *error);
bool outbox_remove(Db *db, int64_t id, bool was_delivered, Error *error);
