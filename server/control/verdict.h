/* What a controller's step decided for one pool, as it is stored. docs/api.md has the format. */
#pragma once

#include "planner/control/zone.h"
#include "server/execute/world.h"

/* `before` is the pool's last verdict, or NULL. */
json_t *verdict_make(const World *world, const Zone *zone, size_t pool, const json_t *before);
/* The part of it that hosts carry out. */
json_t *verdict_orders(const json_t *verdict);
/* Puts back the limits that an earlier run of the server left in force. `verdicts` is by pool. */
void verdicts_restore(const json_t *verdicts, Zone *zone);
