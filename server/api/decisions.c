/* The routes that approve, reject and cancel plans. Each is safe to repeat. */
#include "server/store/decisions.h"
#include "server/store/plans.h"

#include <time.h>

#include "common/memory.h"
#include "server/api/access.h"
#include "server/execute/approval.h"

/* Always false. */
static bool refuse(const json_t *plan, const char *to, Error *error)
{
    const char *id = json_get_text(plan, "id");
    error_set(error, ERROR_BAD_INPUT, "plan %s cannot be %s: its state is %s", id, to,
              json_get_text(plan, "state"));
    return state_is(plan, "approved") ? hint(error, "withdraw it with \"headroom cancel %s\"", id)
                                      : hint(error, "\"headroom plans\" lists the others");
}

typedef bool Decide(Call *call, const json_t *plan, Sentences *notes, Error *error);

/* Of a plan that the server put in force, a person's approval lets the other actions run too. */
static bool approve_rest(Call *call, const json_t *plan, Error *error)
{
    bool changed;
    if (!actions_clear(call->db, call->id, &changed, error))
        return false;
    if (!changed)
        return state_is(plan, "approved") || refuse(plan, "approved", error);
    return audit_add(call->db, call->actor, call->id, error, "approved the rest of plan %s",
                     json_get_text(plan, "id"));
}

static bool note_obstacles(const Call *call, const json_t *plan, Sentences *notes, Error *error)
{
    AUTO_JSON json_t *rows = approval_preview(call->db, plan, error);
    const char *id = json_get_text(plan, "id");
    size_t index, stuck = 0;
    const json_t *row;
    json_array_foreach (rows, index, row)
        stuck += !json_get_flag(row, "would_run");
    if (stuck)
        sentences_add(notes,
                      "As things stand, %zu of its %zu action%s would not run; \"headroom approve "
                      "%s --dry-run\" says why.",
                      stuck, json_array_size(rows), plural(json_array_size(rows)), id);
    if (stuck < json_array_size(rows))
        sentences_add(notes, "Follow it with: headroom show %s --watch", id);
    return rows != NULL;
}

static bool approve(Call *call, const json_t *plan, Sentences *notes, Error *error)
{
    int64_t superseded;
    if (state_is(plan, "approved") ||
        (state_is(plan, "failed") && !json_get_text(plan, "withdrawn")))
        return approve_rest(call, plan, error);
    if (!state_is(plan, "proposed"))
        return refuse(plan, "approved", error);
    if (!access_check_second_person(call, error) || !approval_check(call->db, plan, error) ||
        !approval_grant(call->db, plan, call->actor, true, &superseded, error))
        return false;
    if (superseded)
        sentences_add(notes, "It supersedes plan %s.", integer_text(superseded).text);
    if (json_get_time(plan, "end") > time(NULL))
        return note_obstacles(call, plan, notes, error);
    sentences_add(notes, "Its window lies in the past, so it is only a record.");
    return true;
}

static bool reject(Call *call, const json_t *plan, Sentences *notes, Error *error)
{
    (void)notes;
    if (!state_is(plan, "proposed"))
        return state_is(plan, "rejected") || refuse(plan, "rejected", error);
    return decision_reject(call->db, call->id, error) &&
           audit_add(call->db, call->actor, call->id, error, "rejected plan %s",
                     json_get_text(plan, "id"));
}

static bool cancel(Call *call, const json_t *plan, Sentences *notes, Error *error)
{
    if (state_is(plan, "cancelled"))
        return true;
    bool is_open =
        state_is(plan, "planning") || state_is(plan, "proposed") || state_is(plan, "approved");
    if (!is_open && !json_get_count(plan, "unfinished"))
        return refuse(plan, "cancelled", error);
    if (!is_open)
        sentences_add(notes, "What was left of it is cancelled.");
    return decision_cancel(call->db, call->id, error) &&
           audit_add(call->db, call->actor, call->id, error, "cancelled plan %s",
                     json_get_text(plan, "id"));
}

static json_t *decide(Call *call, Decide *decision, Error *error)
{
    AUTO(sentences_free) Sentences notes = {0};
    AUTO_JSON json_t *before = decision_begin(call->db, error) ? read_plan(call, error) : NULL;
    if (!before)
        return NULL;
    if (!decision(call, before, &notes, error)) {
        call->status = call->status || error->kind != ERROR_BAD_INPUT ? call->status : 409;
        return NULL;
    }
    json_t *after = call_commit(call, error) ? get_plan(call, error) : NULL;
    json_object_set_new(after, "notes", json_sentences(&notes));
    return after;
}

json_t *approve_plan(Call *call, Error *error)
{
    return decide(call, approve, error);
}

json_t *reject_plan(Call *call, Error *error)
{
    return decide(call, reject, error);
}

json_t *cancel_plan(Call *call, Error *error)
{
    return decide(call, cancel, error);
}

/* Whoever may not approve a plan may still see what it would do. */
static bool note_second_person(Call *call, json_t *plan, Error *error)
{
    if (access_check_second_person(call, error))
        return true;
    if (call->status != 403)
        return false;
    call->status = 0;
    *error = (Error){0};
    return json_object_set_new(plan, "notes",
                               json_pack("[s]", "This token asked for the plan, so an operator "
                                                "with another must approve it.")) == 0;
}

json_t *preview_plan(Call *call, Error *error)
{
    AUTO_JSON json_t *plan = get_plan(call, error);
    if (!plan)
        return NULL;
    if (!(state_is(plan, "proposed")
              ? approval_check(call->db, plan, error)
              : state_is(plan, "approved") || refuse(plan, "approved", error))) {
        call->status = error->kind == ERROR_BAD_INPUT ? 409 : 0;
        return NULL;
    }
    if (state_is(plan, "proposed") && !note_second_person(call, plan, error))
        return NULL;
    json_t *rows = approval_preview(call->db, plan, error);
    return rows && json_object_set_new(plan, "dry_run", rows) == 0 ? json_incref(plan) : NULL;
}
