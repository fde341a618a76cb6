/* What should be true on each host, from the actions that are running. */
#pragma once

#include "server/execute/world.h"

/* An object with each agent's desired state under its name. docs/api.md has the format. */
json_t *desired_states(const World *world);

/*
 * Shares a limit among hosts. Each gets what it asks for, or else an equal share of what the others
 * leave; anything over is spread evenly. A demand may be infinite.
 */
void split_limit(double limit, const double *demands, double *shares, size_t count);
