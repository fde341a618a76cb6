/* Time shares and concurrency bounds, for the gates that each workload goes through. */
#pragma once

#include "server/execute/world.h"

/* Adds to the "controls" of each agent's desired state. */
void ports_add_controls(const World *world, json_t *states);
