/* Mends the rules that a site already breaks: a pool past its capacity, or tenants not apart. */
#pragma once

#include "planner/advisor/search.h"

/* Adds the cheapest moves that do so, as soon as they can run, and buys space if it must. */
void repair_rules(Search *search, Schedule *schedule);
