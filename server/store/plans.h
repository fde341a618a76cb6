/* Plans, from the request for one until it is proposed. docs/api.md has their states. */
#pragma once

#include "planner/advisor/advisor.h"
#include "server/store/inputs.h"

/* Of a plan, or of one of its actions. */
static inline bool state_is(const json_t *described, const char *state)
{
    return text_equal(json_get_text(described, "state"), state);
}

/* Gives the new plan's id, or 0 on error. Its state is "planning". */
int64_t plans_add(Db *db, const PlanRequest *request, Error *error);
/* With its actions, if it has any. JSON null if there is no such plan; NULL on error. */
json_t *plans_get(Db *db, int64_t id, Error *error);
/* What its page draws, which plans_get leaves out. Empty if it has none. */
json_t *plans_course(Db *db, int64_t id, Error *error);
/* Newest first, without their actions. */
json_t *plans_list(Db *db, Error *error);
/* As it was written when the plan was made. */
bool plans_load_site(Db *db, int64_t id, Site *site, Error *error);
/* {planning, proposed, approved}: two counts, and an id or null. */
json_t *plans_overview(Db *db, Error *error);

/* The plan in force, or else the server's own last proposal. With neither, `plan` stays empty. */
bool plans_load_earlier(Db *db, Plan *plan, Error *error);

/* A plan that this connection is making. The claim lapses if the connection is lost. */
typedef struct {
    int64_t id; /* 0 if none is waiting */
    int64_t attempts;
    bool is_replan; /* the server asked for it by itself */
    PlanRequest request;
    char *planner; /* what `request` points to */
} PlanJob;

bool plans_claim(Db *db, PlanJob *job, Error *error);
/* Only a claim that is never given back, as after a crash, counts as an attempt. */
void plans_release(Db *db, PlanJob *job);
/* `wanted` becomes false once the plan has been cancelled. */
bool plans_note_progress(Db *db, int64_t id, const char *stage, double share, bool *wanted,
                         Error *error);
/* Neither touches a plan that has been cancelled. */
bool plans_propose(Db *db, int64_t id, const StoredSite *site, const Plan *plan, Error *error);
bool plans_fail(Db *db, int64_t id, const char *cause, Error *error);
