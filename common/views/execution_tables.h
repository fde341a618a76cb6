/* How an approved plan is faring, or would, for people to read. Each takes the server's plan. */
#pragma once

#include "common/console/table.h"
#include "common/plan.h"

/* The table has no cells if there is nothing to say. The notes go under it. */
typedef Table PlanTable(const json_t *json, const Plan *plan, Sentences *notes);

PlanTable execution_table; /* once it has been approved */
PlanTable dry_run_table;   /* from its "dry_run" */
PlanTable observed_table;  /* from its "observed", beside what it predicted */

/* Such as "running, 40%". `row` is an entry of its "execution". */
Phrase execution_state(const json_t *row, const Action *action);
