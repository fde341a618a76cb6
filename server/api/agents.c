/* The routes that agents call, and those that enroll and list them. */
#include "server/store/agents.h"

#include <math.h>

#include "common/bounds.h"
#include "common/memory.h"
#include "server/api/call.h"
#include "server/api/scope.h"
#include "server/token.h"

/* A lease is renewed several times before it would run out. */
#define RENEWALS_PER_LEASE 4
#define LONGEST_WAIT_S 15.0
enum { FORMAT = 1, MOST_REPORTED_VALUES = 1000000 };

json_t *get_agents(Call *call, Error *error)
{
    return agents_list(call->db, error);
}

/* To be freed; or NULL. */
static char *host_named(const json_t *body, Error *error)
{
    const char *name;
    return body && optional_text(body, "name", &name, error) && name_check(name ? name : "", error)
               ? copy_text(name)
               : NULL;
}

static bool check_patterns(const json_t *patterns, Error *error)
{
    size_t index;
    const json_t *pattern;
    if (patterns && !json_is_array(patterns))
        return bad_input(error, "the request's \"workloads\" is not an array");
    json_array_foreach (patterns, index, pattern)
        if (!name_check(json_is_string(pattern) ? json_string_value(pattern) : "", error))
            return error_at(error, "workload %zu", index + 1);
    return true;
}

json_t *enroll_agent(Call *call, Error *error)
{
    AUTO_JSON json_t *body =
        call_object(call, (const char *const[]){"name", "workloads", NULL}, error);
    const json_t *patterns = json_object_get(body, "workloads");
    AUTO_FREE char *name = host_named(body, error);
    AUTO_FREE char *token = name && check_patterns(patterns, error) ? token_make(error) : NULL;
    AUTO_FREE char *digest = token ? token_digest(token) : NULL;
    AUTO_JSON json_t *scope = digest && call_begin(call, error)
                                  ? agents_enroll(call->db, name, digest, patterns, error)
                                  : NULL;
    bool done = scope && audit_add(call->db, call->actor, 0, error, "enrolled %s", name) &&
                call_commit(call, error);
    return done ? json_pack("{s:s, s:s, s:O*}", "name", name, "token", token, "workloads",
                            json_is_null(scope) ? NULL : scope)
                : NULL;
}

json_t *revoke_agent(Call *call, Error *error)
{
    AUTO_JSON json_t *body = call_object(call, (const char *const[]){"name", NULL}, error);
    AUTO_FREE char *name = host_named(body, error);
    bool found;
    if (!name || !call_begin(call, error) || !agents_revoke(call->db, name, &found, error))
        return NULL;
    if (!found) {
        call->status = 404;
        error_set(error, ERROR_BAD_INPUT, "there is no agent \"%s\"", name);
        error_set_hint(error, "\"headroom agents\" lists them");
        return NULL;
    }
    bool done =
        audit_add(call->db, call->actor, 0, error, "revoked %s", name) && call_commit(call, error);
    return done ? json_pack("{s:s, s:b}", "name", name, "revoked", true) : NULL;
}

/* What agents say reaches terminals, notes and the audit log. */
static bool is_plain(const json_t *value, int depth)
{
    const char *key;
    size_t index;
    json_t *part;
    json_object_foreach ((json_t *)value, key, part)
        if (!depth || !is_plain(part, depth - 1))
            return false;
    json_array_foreach (value, index, part)
        if (!depth || !is_plain(part, depth - 1))
            return false;
    return !json_is_string(value) || text_is_printable(json_string_value(value));
}

json_t *post_report(Call *call, Error *error)
{
    if (!json_check_size(call->body.data, call->body.length, MOST_REPORTED_VALUES, error))
        return error_at(error, "the report"), NULL;
    AUTO_JSON json_t *report = json_parse(call->body.data, call->body.length, error);
    if (json_get_figure(report, "format") != FORMAT || !is_plain(report, 8)) {
        error_set(error, ERROR_BAD_INPUT, "this is not an agent's report of format %d", FORMAT);
        return NULL;
    }
    AUTO(scope_free) Scope scope = {0};
    if (!scope_load(call->db, call->agent, &scope, error))
        return NULL;
    AUTO_FREE char *trimmed =
        scope_trim_report(&scope, report) ? json_dumps(report, JSON_COMPACT) : NULL;
    if (!agents_take_report(call->db, call->agent, trimmed ? trimmed : call->body.data, error))
        return NULL;
    chore_wake(call->crew->controlling);
    /* Anything else in a report can wait for the executor's next pass, within a second. */
    if (json_array_size(json_object_get(report, "tasks")))
        chore_wake(call->crew->executing);
    return json_object();
}

json_t *get_desired(Call *call, Error *error)
{
    AUTO_JSON json_t *desired = agents_get_desired(call->db, call->agent, error);
    if (!desired)
        return NULL;
    if (json_is_null(desired) || !executor_is_working(call->crew->executor)) {
        call->status = 503;
        error_set(error, ERROR_FAILED, "the executor is not ready");
        return NULL;
    }
    if (!call->has_waited && text_equal(json_get_text(call->query, "after"),
                                        phrase("%zu", json_get_count(desired, "version")).text))
        call->wait_s =
            fmin(json_get_figure(desired, "lease_seconds") / RENEWALS_PER_LEASE, LONGEST_WAIT_S);
    return json_incref(desired);
}
