/* What a plan's window really cost, from the samples, by the worth that the plan was costed with.
 */
#pragma once

#include "planner/advisor/problem.h"

typedef struct {
    Outcome outcome;
    double coverage; /* the share of all workloads' time that had samples; the rest adds no loss */
} Observed;

/* From the window's start until `until`. `samples` are sorted, and include the history before. */
bool observe_outcome(const Site *site, const SampleSet *samples, Span window, Time until,
                     const Progress *progress, Observed *observed, Error *error);
