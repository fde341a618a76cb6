/* Mends the rules that a site already breaks: a pool past its capacity, or tenants not apart. */
#pragma once

#include "planner/advisor/search.h"

/*
 * Adds to an empty schedule the cheapest moves that do so, as soon as they can run, and buys space
 * if it must. It spends nothing on the space of a pool that would stay past its capacity.
 */
void repair_rules(Search *search, Schedule *schedule);
