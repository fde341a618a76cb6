/* Counts of what the server holds, for its metrics. */
#pragma once

#include "server/store/db.h"

/*
 * {actions: [{state, count}], agents: [{name, live, seen}], failed: when an action last
 * failed}. Times are Unix seconds. It has every state, and no revoked agent. NULL on error.
 */
json_t *census_take(Db *db, Error *error);
