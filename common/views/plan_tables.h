/* What a plan says, in the same words for the terminal and for a page. */
#pragma once

#include "common/console/table.h"
#include "common/plan.h"

char *plan_title(const Plan *plan); /* to be freed */
double plan_prices(const Plan *plan);
Table plan_costs_table(const Plan *plan, const char *title);
/* `pointer` ends a row that sums up several limits, and says where to find each. */
Table plan_schedule_table(const Plan *plan, const char *pointer);
/* What stands in place of the schedule, if it has no action. */
const char *plan_why_idle(const Plan *plan);
/* How to take its figures. */
Sentences plan_remarks(const Plan *plan);
