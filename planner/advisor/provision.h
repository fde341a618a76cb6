/* The provisioning tool: one purchase from the catalog, and the rebalancing that follows it. */
#pragma once

#include "planner/advisor/search.h"

/*
 * Adds both, with the pool ready within the outlook's starts. It may be ordered before them, so a
 * long lead time does not make it late. False if it cannot pay; the schedule is then of no use.
 */
bool provision_tool(Search *search, Schedule *schedule, const Outlook *outlook, size_t item);
