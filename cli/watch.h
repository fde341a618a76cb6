/* Follows a plan on the server until nothing of it is left to do. */
#pragma once

#include "common/console/command.h"

/* Prints a line for each change, unless with --json. Gives the plan as it ends, or NULL. */
json_t *plan_watch(const Arguments *arguments, const char *id, Error *error);
