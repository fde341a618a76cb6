/* SMART's normal mode (section 3.1): greedy pruning with look-back and look-forward. */
#pragma once

#include "planner/advisor/search.h"

/* Adds to a schedule that holds only repairs. */
void smart_plan(Search *search, Schedule *schedule);
