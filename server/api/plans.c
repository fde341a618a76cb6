/* The routes that ask for plans, show them, and decide on them. */
#include "server/store/plans.h"

#include <time.h>

#include "common/memory.h"
#include "server/api/call.h"
#include "server/store/inputs.h"

/* Every change of state that a person can ask for. */
static const struct {
    const char *from, *to;
} transitions[] = {
    {"proposed", "approved"},  {"proposed", "rejected"},  {"planning", "cancelled"},
    {"proposed", "cancelled"}, {"approved", "cancelled"},
};

json_t *get_plans(Call *call, Error *error)
{
    return plans_list(call->db, error);
}

json_t *get_plan(Call *call, Error *error)
{
    json_t *plan = plans_get(call->db, call->id, error);
    if (!json_is_null(plan))
        return plan;
    call->status = 404;
    error_set(error, ERROR_BAD_INPUT, "there is no plan %s", integer_text(call->id).text);
    error_set_hint(error, "\"headroom plans\" lists them");
    return NULL;
}

static bool read_request(const json_t *body, PlanRequest *request, Error *error)
{
    const json_t *budget = json_object_get(body, "budget");
    const char *window, *planner;
    if (budget && !json_is_null(budget) && !json_is_number(budget))
        return bad_input(error, "the request's \"budget\" is not a number");
    return optional_text(body, "window", &window, error) &&
           optional_text(body, "planner", &planner, error) &&
           plan_request_parse(
               window,
               json_is_number(budget) ? phrase("%.17g", json_number_value(budget)).text : NULL,
               planner, request, error);
}

json_t *post_plan(Call *call, Error *error)
{
    AUTO_JSON json_t *body =
        call_object(call, (const char *const[]){"window", "budget", "planner", NULL}, error);
    PlanRequest request;
    AUTO(stored_site_free) StoredSite stored = {0};
    if (!body || !read_request(body, &request, error) || !load_site(call->db, &stored, error))
        return NULL;
    if (!stored.id) {
        call->status = 409;
        error_set(error, ERROR_BAD_INPUT, "the server has no site to plan for");
        error_set_hint(error, "give it one with \"headroom apply SITE\"");
        return NULL;
    }
    call->id = plans_add(call->db, &request, error);
    json_t *plan = call->id ? get_plan(call, error) : NULL;
    call->status = plan ? 202 : call->status;
    chore_wake(call->planning);
    return plan;
}

static bool check_decision(const json_t *plan, const char *to, Error *error)
{
    const char *id = json_get_text(plan, "id"), *state = json_get_text(plan, "state");
    bool allowed = false;
    for (size_t i = 0; i < COUNT_OF(transitions); i++)
        allowed |= text_equal(transitions[i].from, state) && text_equal(transitions[i].to, to);
    if (!allowed) {
        error_set(error, ERROR_BAD_INPUT, "plan %s cannot be %s: its state is %s", id, to, state);
        return text_equal(state, "approved")
                   ? hint(error, "withdraw it with \"headroom cancel %s\"", id)
                   : hint(error, "\"headroom plans\" lists the others");
    }
    if (!text_equal(to, "approved") || !json_get_flag(plan, "stale"))
        return true;
    error_set(error, ERROR_BAD_INPUT, "plan %s is stale: %s", id,
              json_get_time(plan, "end") <= time(NULL) &&
                      json_get_time(plan, "end") >= json_get_time(plan, "created")
                  ? "its window has run out"
                  : "the site has changed since it was made");
    return hint(error, "make a new one with \"headroom plan\"");
}

static void add_notes(json_t *plan, int64_t superseded)
{
    AUTO(sentences_free) Sentences notes = {0};
    if (superseded)
        sentences_add(&notes, "It supersedes plan %s.", integer_text(superseded).text);
    if (text_equal(json_get_text(plan, "state"), "approved"))
        sentences_add(&notes, "%s",
                      json_get_time(plan, "end") <= time(NULL)
                          ? "Its window lies in the past, so it is only a record."
                          : "Headroom records this, and does not carry the actions out for you.");
    json_object_set_new(plan, "notes", json_sentences(&notes));
}

/* Asking again for the state that a plan has changes nothing, so a request is safe to repeat. */
static json_t *decide(Call *call, const char *to, Error *error)
{
    AUTO_JSON json_t *before = plans_begin_decision(call->db, error) ? get_plan(call, error) : NULL;
    int64_t superseded = 0;
    if (!before || text_equal(json_get_text(before, "state"), to))
        return json_incref(before);
    if (!check_decision(before, to, error)) {
        call->status = 409;
        return NULL;
    }
    json_t *after = plans_commit_decision(call->db, call->id, to, &superseded, error)
                        ? get_plan(call, error)
                        : NULL;
    if (after)
        add_notes(after, superseded);
    return after;
}

json_t *approve_plan(Call *call, Error *error)
{
    return decide(call, "approved", error);
}

json_t *reject_plan(Call *call, Error *error)
{
    return decide(call, "rejected", error);
}

json_t *cancel_plan(Call *call, Error *error)
{
    return decide(call, "cancelled", error);
}
