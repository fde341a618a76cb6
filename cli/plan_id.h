/* Plans on the server, by the id that a person typed. */
#pragma once

#include "common/console/command.h"
#include "common/json.h"

bool plan_id_check(const char *id, Error *error);
/* Gets the plan or, given a verb such as "approve", posts that to it. NULL on error. */
json_t *plan_call(const Arguments *arguments, const char *id, const char *verb, Error *error);
/* Sets the error that says why an entry of the server's has no schedule to show. */
void plan_explain_absence(const json_t *plan, Error *error);
/* With --html, adds what the page draws to a plan of the server's. */
bool plan_add_course(const Arguments *arguments, json_t *plan, Error *error);
