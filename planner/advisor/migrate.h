/* The migration tool: what to move and where. copy_timing.h says when and how fast. */
#pragma once

#include "planner/advisor/search.h"

/* Adds moves, the best first, for as long as each pays for its cost and its risk. */
void migrate_tool(Search *search, Schedule *schedule, const Outlook *outlook);
