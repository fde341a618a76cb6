/* The actions of approved plans, each with its state. server/execute/ decides their changes. */
#pragma once

#include "common/plan.h"
#include "common/site.h"
#include "server/store/db.h"

/*
 * In SQL: whoever changes an action, or pauses, holds this until the transaction ends. Locking the
 * row is a write, so even a commit that changes nothing waits until a synchronous standby has all
 * that it read. A repeated approval thus stands as firmly as the first, and a former primary can
 * renew no lease.
 */
#define SQL_LOCK_ACTIONS                                                                           \
    "SELECT pg_advisory_xact_lock(x'65786563'::int, 0); SELECT FROM automation FOR KEY SHARE"

typedef enum {
    STATE_PENDING,
    STATE_RUNNING,
    STATE_STOPPING,
    STATE_AWAITING, /* an order has been placed, and its pool has not come */
    STATE_SUCCEEDED,
    STATE_FAILED,
    STATE_HELD, /* what it depends on did not succeed */
    STATE_EXPIRED,
    STATE_ADVISED,
    STATE_CANCELLED,
    STATE_COUNT
} ActionState;

extern const char *const state_names[STATE_COUNT];

/* An action of an approved plan. */
typedef struct {
    int64_t plan, number;
    Action action; /* a move's speed is the one now wanted */
    ActionState state;
    bool is_due, is_over; /* its start has come; its deadline has passed */
    bool cleared;         /* a person approved it */
    bool confirmed;       /* a person says that it has been done */
    char *withdrawn_as;   /* "cancelled" or "superseded", once that applies to it; else NULL */
    int64_t waits_for;    /* an action that it depends on and that has not succeeded, or 0 */
    int64_t stopped_by;   /* one that never will, or 0 */
    char *host, *task, *note;
    double progress; /* a throttle's is 1 once an agent has read it back; or NaN */
} Step;

typedef struct {
    Step *items;
    size_t count;
} Steps;

/* `needs` has, for each action, the indices of those that it depends on. */
bool actions_add(Db *db, int64_t id, const Plan *plan, const Indices *needs, bool cleared,
                 Error *error);
/* The unfinished ones that could change now, in the order that they are due. */
bool actions_load(Db *db, Steps *steps, Error *error);
void steps_free(Steps *steps);
/* Writes its state, host, note and progress. Going from pending to running makes a new task. */
bool actions_save(Db *db, const Step *step, Error *error);

/* [{number, state, note, ...}] for one plan, by number. NULL on error. */
json_t *actions_list(Db *db, int64_t plan, Error *error);
/* Each sets `*changed` if there was such an action that was not past it. */
bool actions_clear(Db *db, int64_t plan, bool *changed, Error *error);
bool actions_confirm(Db *db, int64_t plan, int64_t number, bool *changed, Error *error);
bool actions_set_speed(Db *db, int64_t plan, int64_t number, double bytes_per_second, bool *changed,
                       Error *error);

/*
 * {paused, moving, ordered, promised, running, spent}. `moving`, `ordered` and `promised` each name
 * a plan, or are null: one with a move under way; with an order that has not come; with a move or
 * order that a person approved and that has not begun. `promised_throttle` is the same for
 * throttles. `spent` is the prices of the orders of the last `seconds`. NULL on error.
 */
json_t *actions_overview(Db *db, Time seconds, Error *error);
bool automation_set_paused(Db *db, bool paused, bool *changed, Error *error);

typedef struct {
    Time now;
    int64_t site, layout; /* the two say whether a loaded site is still current */
    bool paused;
    Phrase peer_secret;
} Situation;

bool situation_load(Db *db, Situation *situation, Error *error);
/* The clock of a time zone, as if that were UTC. NULL is UTC. */
bool local_clock(Db *db, const char *time_zone, Time *local, Error *error);
/* [{from, offset}]: how far the zone is ahead of UTC, at first and after each change. */
json_t *time_zone_shifts(Db *db, const char *time_zone, Time from, Time to, Error *error);
bool time_zone_check(Db *db, const char *time_zone, Error *error);
