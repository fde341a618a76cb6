/* The default planner. README.md here explains it. */
#pragma once

#include "planner/advisor/search.h"

void race_plan(Search *search, Schedule *schedule);
