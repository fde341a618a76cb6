/* Sites and samples for the planner's tests. */
#pragma once

#include "common/units.h"
#include "planner/advisor/advisor.h"
#include "tests/support/support.h"

#define MONDAY ((Time)1767571200) /* 2026-01-05T00:00:00Z */

Site site_of(const char *text);
/* With the name and time set, to be filled in before the next call. */
Sample *add_sample(SampleSet *samples, const char *name, Time time, double iops);
/* Sorts the samples first. `site` may be NULL. */
Models models_of(const Site *site, SampleSet *samples);

/* From MONDAY. `history` may be NULL. */
Plan plan_as_asked(const char *site_text, SampleSet *history, PlanRequest request);
Plan smart_plan_of(const char *site_text);
Plan plan_with_history(const char *site_text, SampleSet *history);
Plan plan_of(const char *format, ...) __attribute__((format(printf, 1, 2)));

double cost_of(const Plan *plan); /* loss plus spend */
size_t count_actions(const Plan *plan, ActionKind kind);
/* The first of that kind, for `workload` if that is not NULL; or NULL. */
const Action *find_action(const Plan *plan, ActionKind kind, const char *workload);
