/* What a plan says beside its actions: the problems that it leaves, or else the nearest risk. */
#pragma once

#include "planner/advisor/verdict.h"

/* Call once the plan has its actions. Gives how near that risk is, from 0 to 1. */
double findings_explain(const Verdict *verdict, Plan *plan);
