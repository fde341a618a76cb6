/* Chameleon's fixed policies, for when its models cannot be trusted. They use none of them. */
#pragma once

#include "planner/control/zone.h"

/* Each takes the intervals for which the ward has missed its goal, or has met it. */
void fallback_throttle(Zone *zone, int missed_for);
void fallback_unthrottle(Zone *zone, int met_for);

/* Whether anything is left to take for the ward. */
bool fallback_has_candidate(const Zone *zone);
