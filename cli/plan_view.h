/* A plan, for people to read. */
#pragma once

#include "common/console/command.h"
#include "common/plan.h"

/* Prints a plan's JSON as it is with --json, and else as warnings, costs, schedule and problems. */
bool plan_print(const Arguments *arguments, const json_t *json, Error *error);
/* Its warnings, and how the site was changed for it. */
void plan_print_preamble(const Plan *plan);
