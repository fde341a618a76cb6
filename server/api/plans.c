/* The routes that ask for plans and show them. */
#include "server/store/plans.h"

#include "common/memory.h"
#include "server/api/access.h"
#include "server/planning.h"
#include "server/store/actions.h"

json_t *get_plans(Call *call, Error *error)
{
    return plans_list(call->db, error);
}

/* How each action is faring stands beside it, so that what was approved stays as it was. */
static bool add_execution(const Call *call, json_t *plan, Error *error)
{
    AUTO_JSON json_t *rows = actions_list(call->db, call->id, error);
    json_int_t unfinished = 0;
    size_t index;
    json_t *row;
    json_array_foreach (rows, index, row) {
        unfinished += json_get_flag(row, "unfinished");
        json_object_del(row, "unfinished");
    }
    if (json_array_size(rows)) {
        json_object_set(plan, "execution", rows);
        json_object_set_new(plan, "unfinished", json_integer(unfinished));
    }
    return rows != NULL;
}

json_t *read_plan(Call *call, Error *error)
{
    AUTO_JSON json_t *plan = plans_get(call->db, call->id, error);
    if (!json_is_null(plan))
        return plan && add_execution(call, plan, error) ? json_incref(plan) : NULL;
    call->status = 404;
    error_set(error, ERROR_BAD_INPUT, "there is no plan %s", integer_text(call->id).text);
    error_set_hint(error, "\"headroom plans\" lists them");
    return NULL;
}

/* Its state and its actions' are of one moment, or it could seem approved with nothing left. */
json_t *get_plan(Call *call, Error *error)
{
    AUTO_JSON json_t *plan =
        db_run(call->db, "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY", error)
            ? read_plan(call, error)
            : NULL;
    return plan && db_run(call->db, "COMMIT", error) ? json_incref(plan) : NULL;
}

json_t *get_course(Call *call, Error *error)
{
    AUTO_JSON json_t *plan = read_plan(call, error);
    return plan ? plans_course(call->db, call->id, error) : NULL;
}

static bool lay_groundwork(Call *call, const json_t *body, Groundwork *groundwork, Error *error)
{
    PlanRequest request;
    return body && plan_request_read(body, &request, error) &&
           call_has_site(call, "plan for", error) &&
           groundwork_lay(call->db, &request, call->progress, groundwork, error);
}

json_t *post_what_if(Call *call, Error *error)
{
    AUTO_JSON json_t *body = call_object(
        call, (const char *const[]){PLAN_REQUEST_KEYS, "what_if", "course", NULL}, error);
    AUTO(groundwork_free) Groundwork groundwork = {0};
    AUTO(plan_free) Plan plan = {0};
    return lay_groundwork(call, body, &groundwork, error) &&
                   groundwork_plan(&groundwork, json_object_get(body, "what_if"), &plan, error)
               ? plan_to_json(&plan)
               : NULL;
}

json_t *post_place(Call *call, Error *error)
{
    AUTO_JSON json_t *body =
        call_object(call, (const char *const[]){"window", "workload", NULL}, error);
    AUTO(groundwork_free) Groundwork groundwork = {0};
    if (body && !json_get_text(body, "workload"))
        return bad_input(error, "the request needs a \"workload\", as a string"), NULL;
    return lay_groundwork(call, body, &groundwork, error)
               ? inquiry_place(&groundwork.inquiry, json_get_text(body, "workload"), error)
               : NULL;
}

json_t *post_plan(Call *call, Error *error)
{
    AUTO_JSON json_t *body =
        call_object(call, (const char *const[]){PLAN_REQUEST_KEYS, NULL}, error);
    PlanRequest request;
    if (!body || !plan_request_read(body, &request, error) ||
        !call_has_site(call, "plan for", error))
        return NULL;
    call->id = db_run(call->db, "BEGIN", error) ? plans_add(call->db, &request, error) : 0;
    bool added = call->id && access_note_requester(call, error) &&
                 audit_add(call->db, call->actor, call->id, error, "asked for plan %s",
                           integer_text(call->id).text);
    json_t *plan = added && db_run(call->db, "COMMIT", error) ? get_plan(call, error) : NULL;
    call->status = plan ? 202 : call->status;
    chore_wake(call->crew->planning);
    return plan;
}
