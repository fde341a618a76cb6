/* Makes the plans that were asked for, oldest first. One that a crash cut short is made again. */
#pragma once

#include "planner/advisor/inquiry.h"
#include "server/chore.h"
#include "server/store/inputs.h"

ChoreStep planning_step;

/* The site's budget is for a window, however many plans are made in it. `warnings` may be NULL. */
bool deduct_spending(Db *db, const Site *site, PlanRequest *request, Sentences *warnings,
                     Error *error);
/* Or the server's own plans could send a workload back and forth. */
bool pin_recent_movers(Db *db, Site *site, Error *error);

/* All that a question about the server's site needs. Starts as {0}, and must not be moved. */
typedef struct {
    Inputs inputs;
    Models models;
    Sentences warnings;
    ZoneShift *shifts;
    Progress progress;
    Inquiry inquiry;
} Groundwork;

bool groundwork_lay(Db *db, const PlanRequest *request, const Progress *progress,
                    Groundwork *groundwork, Error *error);
/* As inquiry_plan, with the server's own warnings. */
bool groundwork_plan(const Groundwork *groundwork, const json_t *changes, Plan *plan, Error *error);
void groundwork_free(Groundwork *groundwork);
