/* What live control needs of each host: readings, and its part in Triage. */
#pragma once

#include "server/execute/world.h"

/* Adds "read_every" and "triage" to each agent's desired state. */
void terms_add(const World *world, json_t *states);
