#include "server/api/call.h"

#include <event2/http.h>
#include <event2/keyvalq_struct.h>
#include <math.h>

#include "common/bounds.h"
#include "common/memory.h"
#include "common/units.h"
#include "server/store/actions.h"

enum { MOST_VALUES = 200000 }; /* in a body of JSON */

static const Route routes[] = {
    {"GET", "/healthz", get_health, LANE_QUICK, ROLE_ANYONE},
    {"GET", API "status", get_status, LANE_QUICK, ROLE_VIEWER},
    {"GET", API "site", get_site, LANE_QUICK, ROLE_VIEWER},
    {"POST", API "site", post_site, LANE_SLOW, ROLE_ADMIN},
    {"GET", API "models", get_models, LANE_SLOW, ROLE_VIEWER},
    {"GET", API "forecast", get_forecast, LANE_SLOW, ROLE_VIEWER},
    {"GET", API "reports/*", get_report, LANE_INQUIRIES, ROLE_VIEWER},
    {"GET", API "plans", get_plans, LANE_QUICK, ROLE_VIEWER},
    {"POST", API "plans", post_plan, LANE_QUICK, ROLE_OPERATOR},
    {"POST", API "what-if", post_what_if, LANE_INQUIRIES, ROLE_VIEWER},
    {"POST", API "place", post_place, LANE_INQUIRIES, ROLE_VIEWER},
    {"GET", API "plans/#", get_plan, LANE_QUICK, ROLE_VIEWER},
    {"GET", API "plans/#/dry-run", preview_plan, LANE_QUICK, ROLE_VIEWER},
    {"GET", API "plans/#/course", get_course, LANE_QUICK, ROLE_VIEWER},
    {"GET", API "plans/#/observed", get_observed, LANE_SLOW, ROLE_VIEWER},
    {"POST", API "plans/#/approve", approve_plan, LANE_QUICK, ROLE_OPERATOR},
    {"POST", API "plans/#/reject", reject_plan, LANE_QUICK, ROLE_OPERATOR},
    {"POST", API "plans/#/cancel", cancel_plan, LANE_QUICK, ROLE_OPERATOR},
    {"POST", API "plans/#/actions/#/confirm", confirm_action, LANE_QUICK, ROLE_OPERATOR},
    {"POST", API "plans/#/actions/#/speed", set_action_speed, LANE_QUICK, ROLE_OPERATOR},
    {"POST", API "pause", post_pause, LANE_QUICK, ROLE_OPERATOR},
    {"POST", API "resume", post_resume, LANE_QUICK, ROLE_OPERATOR},
    {"GET", API "audit", get_audit, LANE_QUICK, ROLE_VIEWER},
    {"GET", API "control", get_control, LANE_QUICK, ROLE_VIEWER},
    {"GET", API "why", get_why, LANE_QUICK, ROLE_VIEWER},
    {"GET", API "agents", get_agents, LANE_QUICK, ROLE_VIEWER},
    {"POST", API "agents/enroll", enroll_agent, LANE_QUICK, ROLE_ADMIN},
    {"POST", API "agents/revoke", revoke_agent, LANE_QUICK, ROLE_ADMIN},
    {"POST", AGENT_ROUTES "samples", post_agent_samples, LANE_SLOW, ROLE_AGENT},
    {"POST", AGENT_ROUTES "report", post_report, LANE_AGENTS, ROLE_AGENT},
    {"GET", AGENT_ROUTES "desired", get_desired, LANE_AGENTS, ROLE_AGENT},
    {0},
};

const Route *const route_tables[] = {routes,       transfer_routes,  monitoring_routes,
                                     token_routes, retention_routes, NULL};

void call_free(Call *call)
{
    json_decref(call->headers);
    json_decref(call->query);
    buffer_free(&call->body);
    free(call->token_digest);
    free(call->cookie);
    free(call->agent);
    free(call->token_name);
}

int call_status_of(const Call *call, const Error *error)
{
    if (error->kind == ERROR_BAD_INPUT)
        return 400;
    return error->kind == ERROR_CANCELLED || !db_is_connected(call->db) ? 503 : 500;
}

void call_header(Call *call, const char *name, const char *value)
{
    call->headers = call->headers ? call->headers : json_object();
    json_object_set_new(call->headers, name, json_string(value));
}

json_t *call_text(Call *call, const char *content_type, Buffer *text)
{
    AUTO_FREE char *taken = buffer_take(text);
    call->content_type = content_type;
    return json_string_nocheck(taken);
}

bool call_begin(Call *call, Error *error)
{
    return db_run(call->db, "BEGIN;" SQL_LOCK_ACTIONS, error);
}

/* The deed stands even if this pass fails, since the executor's own will follow. */
bool call_commit(Call *call, Error *error)
{
    if (!db_run(call->db, "COMMIT", error))
        return false;
    executor_pass(call->crew->executor, call->db, &(Error){0});
    return true;
}

bool check_keys(const json_t *object, const char *const *keys, Error *error)
{
    const char *key;
    const json_t *value;
    json_object_foreach ((json_t *)object, key, value) {
        size_t count = 0;
        bool known = false;
        for (; keys[count]; count++)
            known |= text_equal(keys[count], key);
        if (!known) {
            AUTO_FREE char *list = text_list(keys, count, count, true);
            error_set(error, ERROR_BAD_INPUT, "the request has an unknown key \"%s\"", key);
            return hint(error, "the keys are %s", list);
        }
    }
    return true;
}

json_t *call_object(const Call *call, const char *const *keys, Error *error)
{
    if (!json_check_size(call->body.data, call->body.length, MOST_VALUES, error))
        return error_at(error, "the request's body"), NULL;
    AUTO_JSON json_t *body =
        call->body.length ? json_parse(call->body.data, call->body.length, error) : json_object();
    if (!body)
        error_set_prefix(error, "the request's body");
    else if (!json_is_object(body))
        error_set(error, ERROR_BAD_INPUT, "the request's body is not a JSON object");
    else if (check_keys(body, keys, error))
        return json_incref(body);
    return NULL;
}

bool optional_text(const json_t *object, const char *key, const char **text, Error *error)
{
    const json_t *value = json_object_get(object, key);
    *text = json_string_value(value);
    return *text || !value || json_is_null(value) ||
           bad_input(error, "the request's \"%s\" is not a string", key);
}

bool query_count(const Call *call, const char *key, int64_t *count, Error *error)
{
    const char *text = json_get_text(call->query, key);
    double figure;
    if (!text)
        return true;
    if (!number_parse(text, &figure) || figure < 1 || figure > 1e15 || figure != floor(figure))
        return bad_input(error, "%s \"%s\" is not a whole number above 0", key, text);
    *count = (int64_t)figure;
    return true;
}

bool query_read(const char *text, json_t *query)
{
    struct evkeyvalq pairs;
    bool readable = evhttp_parse_query_str(text ? text : "", &pairs) == 0;
    for (const struct evkeyval *pair = pairs.tqh_first; pair; pair = pair->next.tqe_next)
        readable &= json_object_set_new(query, pair->key, json_string(pair->value)) == 0;
    evhttp_clear_headers(&pairs);
    return readable;
}

bool call_has_site(Call *call, const char *purpose, Error *error)
{
    Situation situation;
    if (!situation_load(call->db, &situation, error))
        return false;
    if (situation.site)
        return true;
    call->status = 409;
    error_set(error, ERROR_BAD_INPUT, "the server has no site to %s", purpose);
    return hint(error, "give it one with \"headroom apply SITE\"");
}
