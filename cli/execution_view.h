/* How an approved plan is faring, or would, for people to read. Each takes the server's plan. */
#pragma once

#include "common/plan.h"

/* Prints nothing unless it has been approved. */
void execution_print(const json_t *json, const Plan *plan);
/* From its "dry_run". */
void dry_run_print(const json_t *json, const Plan *plan);
/* From its "observed", beside what it predicted. */
void observed_print(const json_t *json, const Plan *plan);

/* Such as "running, 40%". `row` is an entry of its "execution". */
Phrase execution_state(const json_t *row, const Action *action);
