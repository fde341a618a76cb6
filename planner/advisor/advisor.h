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

/* From what a person typed; each may be NULL. The caller sets `now`. */
bool plan_request_parse(const char *window, const char *budget, const char *planner,
                        PlanRequest *request, Error *error);

/* `history` is sorted and may be empty; `models` are from models_learn on this same site. */
bool advise(const Site *site, const SampleSet *history, const Models *models,
            const PlanRequest *request, const Progress *progress, Plan *plan, Error *error);
