/* The site's time shares and concurrency bounds, for the gates that each workload goes through. */
#pragma once

#include "server/execute/world.h"

/* Adds to the "controls" of each agent's desired state. */
void ports_add_controls(const World *world, json_t *states);

/*
 * Maestro's port allocator, its equation 4: a workload's bound at one port, from its demand there
 * and at all of them. It rounds up, and leaves an idle port 1, so the sum can be above `bound`.
 */
double port_concurrency(double bound, double demand, double all_demand, size_t ports);
