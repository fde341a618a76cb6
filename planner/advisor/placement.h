/* Where a new workload should go. */
#pragma once

#include "planner/advisor/problem.h"

/*
 * Tries the site's last workload on each pool, with the best throttles and no moves. Gives
 * {workload, start, end, warnings, pools}, the best pool first; docs/formats.md has the rest.
 */
json_t *placement_rank(const Site *site, const SampleSet *history, const Models *models,
                       const PlanRequest *request, const Progress *progress, Error *error);
