/* A second reading of the manual's rules and costs, which shares no code with the advisor. */
#pragma once

#include "tests/planner/fixture.h"

/*
 * Asserts that the plan breaks no rule, and that it costs what it says. The site has specs,
 * declared demand in whole hours, linear utilities, and breaks no rule at the start.
 */
void audit_plan(const Site *site, const Plan *plan, const char *label);
