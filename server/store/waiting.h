/* The plans that wait for a person. */
#pragma once

#include "common/automation.h"
#include "server/store/db.h"

/* In SQL, of a row of plans: it was made for the site as it stands, and its window is not over. */
#define SQL_PLAN_IS_CURRENT                                                                        \
    "(site = (SELECT max(id) FROM sites) AND layout = (SELECT layout FROM automation)"             \
    "    AND window_end >= now())"

/*
 * [{plan, state, needs, actions, cause}], by plan. It `needs` an "approval", or an "action" that is
 * due and that no agent will do. `actions` counts those that wait for that. NULL on error.
 */
json_t *waiting_plans(Db *db, const Automation *automation, Error *error);
