/* When a move may start: the site's change windows, laid over the plan's window. */
#pragma once

#include "planner/advisor/problem.h"

void openings_list(Problem *problem);
/* The first such time from `time` on, or END_OF_TIME. */
Time openings_next(const Problem *problem, Time time);
