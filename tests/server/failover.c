/* Several servers on one database, and a database that fails over. */
#include "common/files.h"
#include "tests/rig/databases.h"
#include "tests/rig/hooks.h"

TestSuite(failover, .timeout = 300);

#define SITE(more)                                                                                 \
    more "\nstart: 2020-01-01T00:00:00Z\npools: [{name: a}, {name: b}]\n"                          \
         "workloads: [{name: noisy, pool: a, size: 1MiB, min_iops: 1}]\n"                          \
         "catalog: [{name: shelf, cost: 1, lead_time: 1h, capacity: 1TiB, spec: {latency: 1ms,"    \
         " read_iops: 9, write_iops: 9, bandwidth: 1GiB/s}}]"
#define THROTTLE                                                                                   \
    "{'kind': 'throttle', 'start': 0, 'end': 900, 'workload': 'noisy', 'limits': [{'at': 0, "      \
    "'iops': 70}]}"
#define ORDER                                                                                      \
    "{'kind': 'provision', 'start': 0, 'end': 900, 'item': 'shelf', 'pool': 'new', 'price': 1}"

static const char *const workloads[] = {"noisy", NULL};

/* Its sessions have its name. The command line then has it first in its list. */
static Server join(const Server *owner, const char *name)
{
    scratch_folder(name);
    cr_assert_eq(
        link(text_of("%s/admin.token", owner->data), scratch_path(text_of("%s/admin.token", name))),
        0);
    Server server =
        server_start(name, text_of("%s application_name=%s", conninfo_of(owner, "postgres"), name));
    setenv("HEADROOM_SERVER", text_of("%s, %s/", server.url.text, owner->url.text), 1);
    return server;
}

static double locks_of(const Server *server, const char *application, const char *kind)
{
    return sql_figure(server,
                      text_of("SELECT count(*) FROM pg_locks JOIN pg_stat_activity USING (pid)"
                              "    WHERE granted AND application_name = '%s' AND classid = ('x' || "
                              "encode('%s', 'hex'))::bit(32)::int",
                              application, kind));
}

Test(failover, a_server_paused_in_a_transaction_loses_its_sessions_and_its_pools_and_later_rejoins)
{
    AUTO(server_stop) Server owner = server_start("data", NULL);
    AUTO(server_stop) Server other = join(&owner, "other");
    site_apply(SITE("control: {interval: 1s}"));
    agent_enroll(&(Server){.url = phrase("%s,%s", other.url.text, owner.url.text)}, "host",
                 "workloads: [{name: noisy, hooks: {throttle: /bin/false}}]");
    pid_t agent = agent_start(&owner, "host");
    WAIT_UNTIL(locks_of(&owner, "other", "pool") == 30 &&
               locks_of(&owner, "headroomd", "pool") == 30);

    cr_assert(pause_in_transaction(conninfo_of(&owner, "postgres"), "other", other.pid, 60));
    assert_prints(HEADROOM("pause"), "paused");
    WAIT_UNTIL(
        sql_figure(&owner,
                   "SELECT count(*) FROM pg_stat_activity WHERE application_name = 'other'") == 0);
    WAIT_UNTIL(locks_of(&owner, "headroomd", "pool") == 60);
    WAIT_UNTIL(
        strstr(text_in(scratch_path("host.log")), text_of("connected to %s ", owner.url.text)));
    const char *fresh =
        text_of("SELECT count(*) FROM verdicts WHERE pool = 'a' AND decided > to_timestamp(%f)",
                wall_seconds());
    WAIT_UNTIL(sql_figure(&owner, fresh) == 1);

    kill(other.pid, SIGCONT);
    WAIT_UNTIL(locks_of(&owner, "other", "pool") == 30);
    assert_prints(HEADROOM("resume", "--server", other.url.text), "running");
    agent_stop(agent);
}

static Db hold(const Server *server, const char *table)
{
    Db db = {.conninfo = conninfo_of(server, "postgres")};
    Error error;
    cr_assert(db_open(&db, &error) && db_run(&db, text_of("BEGIN; LOCK %s", table), &error));
    return db;
}

Test(failover, the_plan_that_a_paused_server_was_making_is_made_by_another_and_stays_so)
{
    AUTO(server_stop) Server owner = server_start("data", NULL);
    AUTO(server_stop) Server other = join(&owner, "other");
    assert_prints(HEADROOM("apply", SMALL_SITE), "Applied");
    Db holder = hold(&owner, "models");
    cr_assert_eq(
        status_of(server_call(&other, "POST", "/api/v1/plans", "{\"window\": \"1d\"}", NULL)), 202);
    WAIT_UNTIL(*server_sql(&owner, "SELECT stage FROM plans").text);
    Server *maker = locks_of(&owner, "other", "plan") == 1 ? &other : &owner;
    kill(maker->pid, SIGSTOP);
    db_close(&holder);
    WAIT_UNTIL(plan_is(&owner, "1", "proposed"));
    const char *made = output_of(HEADROOM("show", "1", "--json"));
    kill(maker->pid, SIGCONT);
    WAIT_UNTIL(status_of(server_call(maker, "GET", "/healthz", NULL, "")) == 200);
    cr_assert_str_eq(output_of(HEADROOM("show", "1", "--json", "--server", maker->url.text)), made);
}

Test(failover, the_command_line_repeats_on_the_next_server_only_what_is_safe_to)
{
    AUTO(server_stop) Server owner = server_start("data", NULL);
    AUTO(server_stop) Server other = join(&owner, "other");
    site_apply(SITE(""));
    const char *id = plan_propose(&owner, THROTTLE);
    Db holder = hold(&owner, "plans IN SHARE MODE");
    pid_t asker = START("asker", (BIN_DIR "/headroom"), "plan");
    WAIT_UNTIL(*server_sql(&owner, "SELECT 1 FROM pg_stat_activity WHERE wait_event_type = 'Lock'"
                                   "    AND query LIKE 'INSERT INTO plans%'")
                    .text);
    server_kill(&other);
    db_close(&holder);
    cr_assert_eq(end_program(asker, 0), 1);
    assert_contains(text_in(scratch_path("asker.log")), "may or may not have done it");
    plan_approve(id);
    cr_assert_eq(sql_figure(&owner, "SELECT count(*) FROM plans"), 1);

    server_stop(&owner);
    assert_refused(HEADROOM("plans"), 1,
                   text_of("%s (Connection refused), or at %s (", other.url.text, owner.url.text));
}

/* With nothing to wake it, the request would be held for 15 s. */
Test(failover, an_agent_that_waits_on_one_server_is_woken_by_a_change_on_another)
{
    AUTO(hook_rig_stop) HookRig rig = hook_rig_start(workloads);
    AUTO(server_stop) Server other = join(&rig.server, "other");
    site_apply(SITE("automation: {lease: 1h}\ncontrol: none"));
    const char *id = plan_propose(&rig.server, THROTTLE);
    /* Or a pass of its own might be the one that makes the change. */
    server_sql(
        &other,
        "CREATE FUNCTION skip() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NULL; END';"
        "CREATE TRIGGER only_other BEFORE UPDATE OF desired ON agents FOR EACH ROW"
        "    WHEN (current_setting('application_name') <> 'other') EXECUTE FUNCTION skip()");
    plan_approve(id);
    WAIT_UNTIL(hook_limit("noisy") == 70);
    double asked_s = monotonic_seconds();
    assert_prints(HEADROOM("cancel", id), "is cancelled");
    WAIT_UNTIL(isnan(hook_limit("noisy")));
    cr_assert_lt(monotonic_seconds() - asked_s, 14);
}

Test(failover, a_database_that_has_gone_back_gets_no_order_placed_twice_and_no_stale_limit_set)
{
    AUTO(hook_rig_stop) HookRig rig = hook_rig_start(workloads);
    const Server *server = &rig.server;
    site_apply(SITE("automation: {lease: 1h}\ncontrol: none"));
    plan_approve(plan_propose(server, ORDER));
    WAIT_UNTIL(
        action_is(server, "1.1", "awaiting") &&
        *output_of(run_program((const char *const[]){"ls", scratch_path("host/ended"), NULL})));
    server_sql(server, "UPDATE actions SET state = 'pending', task = NULL, host = NULL");
    WAIT_UNTIL(action_is(server, "1.1", "awaiting"));
    cr_assert_eq(count_of(hook_calls(), "\n"), 1);

    server_sql(server, "UPDATE agents SET version = 0");
    plan_approve(plan_propose(server, THROTTLE));
    WAIT_UNTIL(strstr(text_in(scratch_path("host.log")), "has stale instructions"));
    cr_assert(isnan(hook_limit("noisy")));
    server_sql(server, "UPDATE agents SET version = 1000");
    WAIT_UNTIL(hook_limit("noisy") == 70);
}

static double uptime_after(const Server *server, const char *token, int uptime)
{
    cr_assert_eq(status_of(server_call(server, "POST", "/api/v1/agent/report",
                                       text_of("{\"format\": 1, \"uptime\": %d}", uptime), token)),
                 200);
    return sql_figure(server, "SELECT report ->> 'uptime' FROM agents");
}

Test(failover, a_late_report_replaces_no_newer_one_unless_the_host_has_been_silent)
{
    AUTO(server_stop) Server server = server_start("data", NULL);
    const char *token = text_of("%.64s", output_of(HEADROOM("enroll", "host")));
    cr_assert_eq(uptime_after(&server, token, 100), 100);
    server_sql(&server, "UPDATE agents SET seen = now() + interval '1 hour'");
    cr_assert_eq(uptime_after(&server, token, 99), 100);
    cr_assert_eq(uptime_after(&server, token, 101), 101);
    server_sql(&server, "UPDATE agents SET seen = now() - interval '1 minute'");
    cr_assert_eq(uptime_after(&server, token, 5), 5);
}

static bool is_using(const Server *server, int port)
{
    return strstr(text_in(server->log),
                  text_of("using the database at %s:%d", own_address(), port)) &&
           status_of(server_call(server, "GET", "/healthz", NULL, "")) == 200;
}

Test(failover, a_server_leaves_a_paused_primary_for_the_promoted_standby_and_never_returns)
{
    AUTO(databases_stop) Databases databases = {0};
    databases_start(&databases);
    databases_sql(&databases, "CREATE ROLE plain LOGIN; GRANT CREATE ON SCHEMA public TO plain");
    const char *conninfo = text_of("%s user=plain", conninfo_from_port(DATABASE_PORT, "server"));
    AUTO(server_stop) Server server = server_start("data", conninfo);
    assert_prints(HEADROOM("apply", SMALL_SITE), "Applied");

    /* The executor has nothing to change, and still does not go on without the standby. */
    WAIT_UNTIL(
        *databases_sql(&databases, "SELECT 1 FROM models JOIN inputs USING (revision)").text);
    database_signal(&databases, 1, SIGSTOP);
    WAIT_UNTIL(
        *databases_sql(
             &databases,
             "SELECT 1 FROM pg_stat_activity WHERE wait_event = 'SyncRep' AND query = 'COMMIT'")
             .text);
    database_signal(&databases, 0, SIGSTOP);
    database_signal(&databases, 1, SIGCONT);
    databases_promote(&databases);
    WAIT_UNTIL(is_using(&server, DATABASE_PORT + 1));
    assert_prints(HEADROOM("status"), "2 pools, 4 workloads");

    database_signal(&databases, 0, SIGCONT);
    server_stop(&server);
    server_start_again(&server);
    WAIT_UNTIL(is_using(&server, DATABASE_PORT + 1));
    assert_prints(HEADROOM("pause"), "paused");
    cr_assert_str_eq(databases_sql(&databases, "SELECT paused FROM automation").text, "t");
}
