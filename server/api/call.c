#include "server/api/call.h"

#include <math.h>
#include <string.h>

#include "common/memory.h"
#include "common/units.h"
#include "server/store/actions.h"
#include "server/store/agents.h"

enum { LONGEST_WHY = 1000 };

static const Route routes[] = {
    {"GET", "/healthz", get_health, LANE_QUICK},
    {"GET", API "status", get_status, LANE_QUICK},
    {"GET", API "site", get_site, LANE_QUICK},
    {"POST", API "site", post_site, LANE_SLOW},
    {"GET", API "models", get_models, LANE_SLOW},
    {"GET", API "forecast", get_forecast, LANE_SLOW},
    {"GET", API "reports/*", get_report, LANE_INQUIRIES},
    {"GET", API "plans", get_plans, LANE_QUICK},
    {"POST", API "plans", post_plan, LANE_QUICK},
    {"POST", API "what-if", post_what_if, LANE_INQUIRIES},
    {"POST", API "place", post_place, LANE_INQUIRIES},
    {"GET", API "plans/#", get_plan, LANE_QUICK},
    {"GET", API "plans/#/dry-run", preview_plan, LANE_QUICK},
    {"GET", API "plans/#/course", get_course, LANE_QUICK},
    {"GET", API "plans/#/observed", get_observed, LANE_SLOW},
    {"POST", API "plans/#/approve", approve_plan, LANE_QUICK},
    {"POST", API "plans/#/reject", reject_plan, LANE_QUICK},
    {"POST", API "plans/#/cancel", cancel_plan, LANE_QUICK},
    {"POST", API "plans/#/actions/#/confirm", confirm_action, LANE_QUICK},
    {"POST", API "plans/#/actions/#/speed", set_action_speed, LANE_QUICK},
    {"POST", API "pause", post_pause, LANE_QUICK},
    {"POST", API "resume", post_resume, LANE_QUICK},
    {"GET", API "audit", get_audit, LANE_QUICK},
    {"GET", API "control", get_control, LANE_QUICK},
    {"GET", API "why", get_why, LANE_QUICK},
    {"GET", API "agents", get_agents, LANE_QUICK},
    {"POST", API "agents/enroll", enroll_agent, LANE_QUICK},
    {"POST", API "agents/revoke", revoke_agent, LANE_QUICK},
    {"POST", AGENT_ROUTES "samples", post_agent_samples, LANE_SLOW},
    {"POST", AGENT_ROUTES "report", post_report, LANE_AGENTS},
    {"GET", AGENT_ROUTES "desired", get_desired, LANE_AGENTS},
    {0},
};

const Route *const route_tables[] = {routes, transfer_routes, monitoring_routes, NULL};

static bool identify_agent(Call *call, Error *error)
{
    free(TAKE(call->agent));
    if (!agents_identify(call->db, call->token_digest, &call->agent, error) || call->agent)
        return call->agent != NULL;
    call->status = 401;
    return bad_input(error, "no agent has this token; \"headroom enroll HOST\" makes one");
}

/* There is one administrator's token, so the name is the caller's own word. */
static bool identify_person(Call *call, Error *error)
{
    const char *by = json_get_text(call->query, "by"), *why = json_get_text(call->query, "why");
    call->actor = (Actor){by ? by : "admin", why && *why ? why : NULL};
    if (by && !name_check(by, error))
        return error_at(error, "by");
    return !why || (strlen(why) <= LONGEST_WHY && text_is_printable(why)) ||
           bad_input(error, "\"why\" must be one line of at most %d bytes", LONGEST_WHY);
}

json_t *call_run(const Route *route, Call *call, Error *error)
{
    bool known = call->token_digest ? identify_agent(call, error) : identify_person(call, error);
    return known ? route->handle(call, error) : NULL;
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
