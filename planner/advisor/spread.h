/* How far a plan's cost may stray from what is expected. */
#pragma once

#include "planner/advisor/verdict.h"

/* Loss plus spend by line, to be freed. Those of separate districts add up. */
double *spread_costs(const Verdict *verdict);
/* Their 95th percentile. It reorders them. */
double spread_at_risk(const Problem *problem, double *costs);
