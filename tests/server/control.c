/*
 * The server's side of live control. The test stands in for the agents, since a real one cannot be
 * made to send a stale reading, or a minute's worth at will. hosts/control.c has real ones.
 */
#include <time.h>

#include "common/numbers.h"
#include "tests/rig/fleet.h"

TestSuite(control, .timeout = 300);

#define SPEC "{latency: 1ms, read_iops: 1000, write_iops: 1000, bandwidth: 1GiB/s}"
#define MOVE                                                                                       \
    "{'kind': 'migrate', 'start': 0, 'end': 60, 'workload': 'noisy', 'from': 'a', 'to': 'b', "     \
    "'bytes_per_second': 1048576}"

typedef struct {
    Server server;
    const char *token;
    Time until;
} Host;

static const char *site_with(const char *more)
{
    return text_of(
        "%s\nmove_cost: 0.0001\npools: [{name: a, spec: " SPEC
        "}, {name: b, capacity: 1TiB, spec: " SPEC "}]\n"
        "workloads:\n"
        "- {name: victim, pool: a, priority: 10, slo: {latency: 10ms}, demand: {iops: 400}}\n"
        "- {name: noisy, pool: a, size: 1MiB, min_iops: 50, demand: {iops: 100}}\n",
        more);
}

#define ACTING "control: {interval: 60s}\n"

static json_t *call(const Host *host, const char *path, const char *body)
{
    AUTO(http_reply_free)
    HttpReply reply = server_call(&host->server, body ? "POST" : "GET",
                                  text_of("/api/v1/agent/%s", path), body, host->token);
    return json_parse(reply.body.data, reply.body.length, &(Error){0});
}

static double desired(const Host *host, const char *list, const char *key)
{
    AUTO_JSON json_t *state = NULL;
    WAIT_UNTIL(
        (json_decref(state), state = call(host, "desired", NULL), json_object_get(state, list)));
    return json_get_figure(json_array_get(json_object_get(state, list), 0), key);
}

static double limit_of(const Host *host)
{
    return desired(host, "limits", "iops");
}

static json_t *workload(const Host *host, const char *name, double iops, double latency_ms,
                        bool is_held)
{
    return json_pack("{s:s, s:b, s:b, s:s, s:f, s:b, s:{s:i, s:I, s:f, s:f, s:i}}", "name", name,
                     "present", true, "throttle", true, "migrate", "hook", "iops", iops, "binding",
                     is_held, "reading", "seconds", 60, "until", (json_int_t)host->until, "iops",
                     iops, "latency_ms", latency_ms, "throttled", is_held);
}

/* The pool is as its spec says, with a queue of at most 50. */
static void report(Host *host, Time later_s, double demand)
{
    double iops = fmin(demand, limit_of(host)),
           latency_ms = 1 / fmax(1 - (400 + iops) / 1000, 0.02);
    host->until += later_s;
    AUTO_JSON json_t *json = json_pack("{s:i, s:[o, o]}", "format", 1, "workloads",
                                       workload(host, "victim", 400, latency_ms, false),
                                       workload(host, "noisy", iops, latency_ms, iops < demand));
    AUTO_FREE char *text = json_dumps(json, 0);
    json_decref(call(host, "report", text));
}

static bool has_stepped(const Host *host, double since)
{
    return sql_figure(
               &host->server,
               text_of(
                   "SELECT count(*) FROM verdicts WHERE pool = 'a' AND decided > to_timestamp(%f)"
                   " AND body -> 'workloads' -> 'noisy' -> 'iops' IS NOT NULL",
                   since)) > 0;
}

/* A host's first reading only shows how its clock stands, so this may take two. */
static void step(Host *host, double demand)
{
    double began = wall_seconds();
    for (int tries = 0; !has_stepped(host, began); tries++) {
        cr_assert_lt(tries, 1800);
        if (tries % 10 == 0)
            report(host, 60, demand);
        sleep_seconds(0.03);
    }
}

static Host host_start(const char *more)
{
    Host host = {server_start("data", NULL), .until = time(NULL)};
    site_apply(site_with(more));
    host.token = text_of("%.64s", output_of(HEADROOM("enroll", "host")));
    step(&host, 100);
    return host;
}

static void host_stop(Host *host)
{
    server_stop(&host->server);
}

static double events(const Host *host, const char *what)
{
    return sql_figure(&host->server,
                      text_of("SELECT count(*) FROM control_events WHERE what LIKE '%s%%'", what));
}

Test(control, a_stale_reading_tightens_nothing_and_a_limit_outlasts_a_restart_but_not_a_pause)
{
    AUTO(host_stop) Host host = host_start(ACTING "start: 2020-01-01T00:00:00Z");
    report(&host, -600, 600);
    sleep_seconds(0.5);
    step(&host, 100);
    cr_assert_eq(events(&host, "limited"), 0);

    step(&host, 600);
    WAIT_UNTIL(limit_of(&host) < 600);
    double limit = limit_of(&host);
    server_kill(&host.server);
    server_start_again(&host.server);
    cr_assert_geq(limit, 50);
    cr_assert_eq(limit_of(&host), limit);
    step(&host, 600);
    cr_assert(limit_of(&host) >= limit && limit_of(&host) <= 500, "at 500, the goal is just met");
    cr_assert_eq(events(&host, "lifted"), 0);

    assert_prints(HEADROOM("pause"), "paused");
    cr_assert(isnan(limit_of(&host)));
    assert_prints(HEADROOM("why", "noisy"), "Automation is paused");
    assert_refused(HEADROOM("why", "nosy"), 2, "did you mean \"noisy\"?");
    assert_refused(HEADROOM("control", "--last", "0"), 2, "not a whole number");
}

Test(control, a_plans_limit_is_lifted_while_no_goal_needs_it_and_a_move_that_hurts_is_slowed)
{
    AUTO(host_stop) Host host = host_start(ACTING "start: 2020-01-01T00:00:00Z");
    plan_approve(plan_propose(
        &host.server,
        "{'kind': 'throttle', 'start': 0, 'end': 3600, 'workload': 'noisy', 'pool': 'a',"
        " 'limits': [{'at': 0, 'iops': 300}]}, " MOVE));
    cr_assert_eq(limit_of(&host), 300);
    cr_assert_eq(desired(&host, "tasks", "bytes_per_second"), 1048576);
    WAIT_UNTIL((step(&host, 100), isnan(limit_of(&host))));
    WAIT_UNTIL(strstr(action_note(&host.server, "1.1"), "the live controller has lifted it"));
    assert_prints(HEADROOM("why", "noisy"), "Plan 1 throttles it until");

    step(&host, 600);
    WAIT_UNTIL(desired(&host, "tasks", "bytes_per_second") <= 524288);
    cr_assert_eq(events(&host, "slowed its moves"), 1);
    site_apply(site_with("control: {interval: 60s, mode: watch}"));
    WAIT_UNTIL(limit_of(&host) == 300 && desired(&host, "tasks", "bytes_per_second") == 1048576);
}

static bool surges_until(Host *host, double demand, const char *what)
{
    step(host, demand);
    return events(host, what) > 0;
}

Test(control,
     a_surge_is_only_recorded_while_watching_then_waits_for_a_person_and_is_withdrawn_at_its_end)
{
    AUTO(host_stop) Host host = host_start("control: {interval: 60s, mode: watch}");
    WAIT_UNTIL(surges_until(&host, 590, "would propose to move noisy from a to b"));
    cr_assert_eq(sql_figure(&host.server, "SELECT count(*) FROM plans"), 0);

    site_apply(site_with(ACTING "automation: {throttle: automatic}"));
    WAIT_UNTIL(surges_until(&host, 590, "proposed plan 1"));
    assert_prints(HEADROOM("show", "1"), "move noisy from a to b");
    assert_prints(HEADROOM("control"), "where at most 100 were forecast");
    cr_assert(plan_is(&host.server, "1", "proposed"));
    WAIT_UNTIL(
        (server_sql(&host.server,
                    "UPDATE surges SET body = jsonb_set(body::jsonb, '{calm_seconds}', '119')"),
         sleep_seconds(1), surges_until(&host, 100, "returned to the normal mode")));
    cr_assert(plan_is(&host.server, "1", "cancelled"));
    cr_assert_eq(sql_figure(&host.server, "SELECT count(approved) FROM plans"), 0);
}

Test(control, a_surges_move_runs_by_itself_where_moves_are_automatic)
{
    AUTO(host_stop) Host host = host_start(ACTING "automation: {migrate: automatic}");
    WAIT_UNTIL((step(&host, 590), action_is(&host.server, "1.1", "running")));
    assert_prints(HEADROOM("audit", "1", "--json"), "noisy asked for 590 IOPS or more");
}
