/* What a plan had to assume, and what would help. */
#pragma once

#include "planner/advisor/problem.h"

/* Sets the plan's warnings, the gravest first, and whether it is confident. */
void caveats_add(const Problem *problem, const SampleSet *history, const Models *models,
                 Plan *plan);
