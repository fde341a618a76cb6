/* A plan, for people to read. */
#pragma once

#include "common/console/command.h"
#include "common/plan.h"

/* Prints a plan's JSON as it is with --json, as a page with --html, and else as text. */
bool plan_print(const Arguments *arguments, const json_t *json, Error *error);
/* Its warnings, and how the site was changed for it. */
void plan_print_preamble(const Plan *plan);
/* From the "dry_run" of the server's plan. */
void dry_run_print(const json_t *json, const Plan *plan);
