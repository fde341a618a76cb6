/* What becomes of a plan once it is proposed. docs/api.md has its states. */
#pragma once

#include "server/store/audit.h"

/* Opens a transaction in which no plan, action or site changes but by the caller. */
bool decision_begin(Db *db, Error *error);
/* Withdraws every earlier plan. `*superseded` is the one that was approved, or 0. */
bool decision_approve(Db *db, int64_t id, int64_t *superseded, Error *error);
bool decision_reject(Db *db, int64_t id, Error *error);
/* A plan that has failed or been superseded keeps that state, and what is left of it ends. */
bool decision_cancel(Db *db, int64_t id, Error *error);

/* Marks plans as failed, done or incomplete, as their actions say, and records that. */
bool decisions_settle(Db *db, Error *error);

/* The server's own plans. */

/*
 * {age: seconds since the last plan was asked for or the site applied; missed: plans for missed
 * goals in the last day; busy: one is being made; any_agent; fresh: the id of the server's own
 * proposal that it has yet to consider}. NULL on error.
 */
json_t *replans_overview(Db *db, Error *error);
bool replans_ask(Db *db, const char *cause, bool for_missed_goal, int64_t *id, Error *error);
/* Its own earlier proposals give way to this one. */
bool replans_mark_considered(Db *db, int64_t id, Error *error);
