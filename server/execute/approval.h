/* Putting a proposed plan in force, whether a person or the server does it. */
#pragma once

#include "server/store/actions.h"
#include "server/store/audit.h"

/* For each action, the earlier ones that must succeed first. */
Indices *needs_of(const Plan *plan);
void needs_free(Indices *needs, size_t count);

/* Each runs inside decision_begin, and takes the plan from plans_get. */

/* Bad input if it is stale, or if a move is under way that it does not know of. */
bool approval_check(Db *db, const json_t *plan, Error *error);
/* `*superseded` is the plan that was in force, or 0. */
bool approval_grant(Db *db, const json_t *plan, Actor actor, bool by_person, int64_t *superseded,
                    Error *error);
/* Changes nothing. Of a plan's JSON: [{number, needs, would_run, earliest, host, note}], one for
 * each action. NULL on error. */
json_t *approval_preview(Db *db, const json_t *json, Error *error);
