/* The action advisor: what to throttle, move or buy, and when. README.md here explains it. */
#pragma once

#include "common/progress.h"
#include "common/sample.h"
#include "common/site.h"
#include "planner/advisor/request.h"
#include "planner/model/models.h"

/* `history` is sorted and may be empty; `models` are from models_learn on this same site. */
bool advise(const Site *site, const SampleSet *history, const Models *models,
            const PlanRequest *request, const Progress *progress, Plan *plan, Error *error);
