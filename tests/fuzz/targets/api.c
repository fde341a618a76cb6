/* What reaches the server: heads, queries, forms, cookies, JSON bodies and agents' reports; and
 * plans. */
#include "common/reading.h"
#include "planner/advisor/request.h"
#include "planner/report/report.h"
#include "server/api/call.h"
#include "server/api/head.h"
#include "server/api/routing.h"
#include "server/api/scope.h"
#include "server/execute/desired.h"
#include "server/token.h"
#include "server/web/web.h"
#include "tests/fuzz/targets/targets.h"

static bool try_form(const char *text)
{
    AUTO_FREE char *cookie = session_cookie_in(text);
    AUTO(call_free) Call call = {.query = json_object()};
    Error error = {0};
    ReportQuery query;
    int64_t count = 1;
    REQUIRE(!cookie || (token_is_well_formed(cookie) && strstr(text, cookie)));
    if (!query_read(text, call.query))
        return cookie != NULL;
    explained(query_count(&call, "limit", &count, &error), &error);
    REQUIRE(count >= 1);
    for (const Report *const *report = reports; *report; report++)
        if (explained(report_query_read(*report, call.query, &query, &error), &error))
            REQUIRE(query.last >= 0 && query.last <= LONGEST_WINDOW && !(query.last && query.next));
    return true;
}

/* It must come to the same, however the bytes were split on the way. */
static bool try_head(const Buffer *input)
{
    AUTO(head_free) Head head = {0};
    AUTO(head_free) Head early = {0};
    Error error = {0};
    if (!explained(head_read(input->data, input->length, &head, &error), &error) || !head.length)
        return false;
    REQUIRE(head.length <= input->length && input->data[head.length - 1] == '\n');
    REQUIRE(head_read(input->data, head.length - 1, &early, &error) && !early.length);
    Job *job = NEW(Job, 1);
    job->call.admin_digest = "none";
    job_find_route(job, head.method, head.target);
    job_take_credentials(job, head.authorization, head.cookie);
    REQUIRE(job->route && job->call.id >= 0 && job->call.number >= 0);
    REQUIRE(!job->credential || token_is_well_formed(job->credential));
    job_free(job);
    return true;
}

static bool try_plan_request(const Buffer *input)
{
    Error error = {0};
    PlanRequest request = {0};
    AUTO_JSON json_t *body = call_object(&(Call){.body = *input},
                                         (const char *const[]){PLAN_REQUEST_KEYS, NULL}, &error);
    if (!explained(body && plan_request_read(body, &request, &error), &error))
        return false;
    REQUIRE(request.window >= 0 && request.window <= LONGEST_WINDOW && request.effort > 0);
    REQUIRE(is_amount_or_unknown(request.budget) && request.time_limit_s >= 0);
    return true;
}

static bool try_plan(const json_t *json)
{
    AUTO(plan_free) Plan plan = {0};
    AUTO(plan_free) Plan again = {0};
    Error error = {0};
    if (!plan_from_json(json, &plan, &error)) {
        REQUIRE(*error.message && !plan.actions);
        return false;
    }
    AUTO_JSON json_t *written = plan_to_json(&plan);
    REQUIRE(plan_from_json(written, &again, &error) && again.action_count == plan.action_count);
    for (size_t i = 0; i < plan.action_count; i++)
        free(action_phrase(&plan.actions[i]));
    return true;
}

static void check_reading(const json_t *json)
{
    Reading reading = reading_from_json(json), sum = reading;
    reading_add_host(&sum, &reading);
    REQUIRE(sum.seconds == reading.seconds && sum.iops == 2 * reading.iops);
    REQUIRE(is_amount_or_unknown(reading_latency_at(&sum, 99)));
}

/* Whatever a host reports, there is a desired state to send it. */
static void check_desired_state(const Agent *agent)
{
    AUTO(site_free) Site site;
    fixed_site(&site);
    Agent agents[] = {*agent, *agent};
    agents[1].name = "other";
    AUTO_JSON json_t *states =
        desired_states(&(World){.site = &site, .agents = agents, .agent_count = COUNT_OF(agents)});
    AUTO_FREE char *text = json_dumps(json_object_get(states, agent->name), JSON_COMPACT);
    REQUIRE(text && strstr(text, "lease_seconds"));
}

static bool try_report(json_t *report)
{
    AUTO(scope_free) Scope scope = {json_pack("[s, s]", "db", "back*"), true};
    AUTO_JSON json_t *present = json_object();
    size_t index;
    json_t *workload;
    if (json_get_figure(report, "format") != 1)
        return false;
    scope_trim_report(&scope, report);
    json_array_foreach (json_object_get(report, "workloads"), index, workload) {
        const char *name = json_get_text(workload, "name");
        check_reading(json_object_get(workload, "reading"));
        if (name && json_get_flag(workload, "present")) {
            REQUIRE(text_equal(name, "db") || text_starts_with(name, "back"));
            json_object_set(present, name, workload);
        }
    }
    check_desired_state(&(Agent){"host", true, false, report, present});
    return true;
}

bool fuzz_api(const Buffer *input)
{
    Error error = {0};
    bool accepted = try_form(input->data);
    accepted |= try_head(input);
    accepted |= try_plan_request(input);
    AUTO_JSON json_t *json = json_parse(input->data, input->length, &error);
    if (!explained(json != NULL, &error))
        return accepted;
    accepted |= try_plan(json);
    return try_report(json) || accepted;
}
