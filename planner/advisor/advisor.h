/* The action advisor: what to throttle, move or buy, and when. README.md here explains it. */
#pragma once

#include "common/plan.h"
#include "common/progress.h"
#include "common/sample.h"
#include "common/site.h"
#include "planner/model/models.h"

typedef struct {
    /* The start, if the site has none. The plan begins at the next round time from here. */
    Time now;
    Time window;         /* 0: the site's */
    double budget;       /* NaN: the site's */
    const char *planner; /* NULL: the default */
} PlanRequest;

/* Fails as bad input, with the known names as the hint. NULL is fine. */
bool advisor_check_planner(const char *name, Error *error);

/* `history` is sorted and may be empty; `models` are from models_learn on this same site. */
bool advise(const Site *site, const SampleSet *history, const Models *models,
            const PlanRequest *request, const Progress *progress, Plan *plan, Error *error);
