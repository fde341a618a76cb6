/* Questions about a site that may be changed first. The command line and the server ask alike. */
#pragma once

#include "planner/advisor/advisor.h"

typedef struct {
    Site *site; /* it is changed */
    const SampleSet *history;
    const Models *models; /* of the site as it is, or NULL to learn them */
    PlanRequest request;
    const Progress *progress;
} Inquiry;

/* `changes` is an array of texts for what_if_apply, or NULL.  */
bool inquiry_plan(const Inquiry *inquiry, const json_t *changes, Plan *plan, Error *error);
/* See placement_rank. */
json_t *inquiry_place(const Inquiry *inquiry, const char *workload, Error *error);
