/* Makes the plans that were asked for, oldest first. One that a crash cut short is made again. */
#pragma once

#include "planner/advisor/advisor.h"
#include "server/chore.h"

ChoreStep planning_step;

/* The site's budget is for a window, however many plans are made in it. `warnings` may be NULL. */
bool deduct_spending(Db *db, const Site *site, PlanRequest *request, Sentences *warnings,
                     Error *error);
/* Or the server's own plans could send a workload back and forth. */
bool pin_recent_movers(Db *db, Site *site, Error *error);
