/* A plan that people have read and arranged for is worth keeping, unless it is clearly worse. */
#pragma once

#include "planner/advisor/search.h"

/* If the request has such a plan, puts what is left of it in place of `schedule`. */
bool earlier_prevails(Search *search, Schedule *schedule);
