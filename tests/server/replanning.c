/* Plans that the server asks for by itself, and how a plan is looked back on. */
#include <time.h>

#include "tests/rig/hooks.h"
#include "tests/rig/watching.h"

TestSuite(replanning, .timeout = 300);

static const char *const both[] = {"vital", "noisy", NULL};

/* One with no `start`, which the server would leave alone. */
static void apply(const char *site, const char *automation)
{
    site_apply(text_of("%s%s", text_next_line(site), automation));
}

static double replans(const HookRig *rig, const char *condition)
{
    return sql_figure(
        &rig->server,
        text_of("SELECT count(*) FROM plans WHERE cause IS NOT NULL AND %s", condition));
}

static void let_pass(const HookRig *rig, const char *interval)
{
    server_sql(&rig->server, text_of("UPDATE sites SET applied = applied - interval '%s';"
                                     "UPDATE plans SET created = created - interval '%s'",
                                     interval, interval));
}

Test(replanning, on_a_schedule_it_proposes_and_keeps_only_its_newest_proposal)
{
    AUTO(hook_rig_stop) HookRig rig = hook_rig_start(both);
    apply(site_that_throttles(100, "replan_every: 2s, missed_for: never"), "");
    WAIT_UNTIL(replans(&rig, "state = 'superseded'") >= 1);
    cr_assert_eq(replans(&rig, "approved IS NOT NULL"), 0);
    assert_prints(HEADROOM("audit", "1", "--json"), "it replans every 2 s");
}

Test(replanning, only_the_automatic_kinds_run_until_a_person_approves_the_rest)
{
    AUTO(hook_rig_stop) HookRig rig = hook_rig_start(both);
    apply(site_that_moves(), "automation: {throttle: automatic, missed_for: 1s}");
    let_pass(&rig, "1 day");
    WAIT_UNTIL(strstr(action_note(&rig.server, "1.1"), "it needs a person"));
    assert_prints(HEADROOM("audit", "1", "--json"), "the site makes some actions automatic");
    plan_approve("1");
    server_sql(&rig.server, "UPDATE actions SET due = now()");
    WAIT_UNTIL(plan_is(&rig.server, "1", "done"));
    cr_assert_eq(count_of(hook_calls(), "migrate"), 1);
}

Test(replanning, it_never_takes_the_place_of_what_a_person_approved)
{
    AUTO(hook_rig_stop) HookRig rig = hook_rig_start(both);
    apply(site_that_moves(), "automation: {migrate: automatic, missed_for: 1s}");
    plan_approve(plan_propose(&rig.server, "{'kind': 'migrate', 'workload': 'noisy', 'from': 'a',"
                                           " 'to': 'b', 'start': 900, 'end': 960}"));
    let_pass(&rig, "1 day");
    WAIT_UNTIL(replans(&rig, "considered") == 1);
    cr_assert(plan_is(&rig.server, "1", "approved") && plan_is(&rig.server, "2", "proposed"));
}

Test(replanning, a_missed_goal_asks_for_a_plan_but_time_in_a_throttle_does_not)
{
    AUTO(hook_rig_stop) HookRig rig = hook_rig_start(both);
    apply(site_that_throttles(100, "missed_for: 30s, replan_every: never"), "");
    send_samples(&rig.server, NULL, "workload,iops,latency_ms,throttled,latency_has_throttle",
                 "vital,100,50,1,1", (Beat){-40, 200, 1});
    let_pass(&rig, "1 minute");
    sleep_seconds(3);
    cr_assert_eq(replans(&rig, "true"), 0);
    send_samples(&rig.server, NULL, "workload,iops,latency_ms,throttled", "vital,100,50,0",
                 (Beat){-40, 200, 1});
    WAIT_UNTIL(replans(&rig, "state = 'proposed'") == 1);
    assert_prints(HEADROOM("audit", "--json"), "vital has missed its goal of 10 ms for 30 s");
    /* It asks again only after twice as long. */
    WAIT_UNTIL((let_pass(&rig, "1 second"), sleep_seconds(0.1), replans(&rig, "true") == 2));
    cr_assert_geq(sql_figure(&rig.server,
                             "SELECT extract(epoch FROM max(created) - min(created)) FROM plans"),
                  60);
}

Test(replanning, a_missed_percentile_asks_for_a_plan_though_the_mean_is_fine)
{
    AUTO(hook_rig_stop) HookRig rig = hook_rig_start(both);
    site_apply("automation: {missed_for: 30s, replan_every: never}\npools: [{name: a}]\n"
               "workloads: [{name: vital, pool: a, slo: {latency: 10ms, percentile: 99}, demand: "
               "{iops: 9}}]");
    send_samples(&rig.server, NULL, "workload,iops,latency_ms,latency_p99_ms", "vital,100,1,50",
                 (Beat){-40, 200, 1});
    let_pass(&rig, "1 minute");
    WAIT_UNTIL(replans(&rig, "cause LIKE '%goal of 10 ms p99%'") == 1);
}

Test(replanning, observed_loss_stands_beside_the_predicted)
{
    AUTO(server_stop) Server server = server_start("data", NULL);
    site_apply(text_of("start: %s\nwindow: 2h\nmargin: 0\npools: [{name: a, spec: {latency: 1ms,"
                       " read_iops: 9000, write_iops: 9000, bandwidth: 1GiB/s}}]\n"
                       "workloads: [{name: vital, pool: a, slo: {latency: 10ms},"
                       " utility: {met: {linear: 2}}, demand: {iops: 100}}]",
                       time_rfc3339(time(NULL) - HOUR).text));
    output_of(HEADROOM("plan"));
    plan_approve("1");
    send_samples(&server, NULL, "workload,iops,latency_ms", "vital,100,2", (Beat){-3610, -1800, 1});
    send_samples(&server, NULL, "workload,iops,latency_ms", "vital,100,50", (Beat){-1810, 10, 1});
    AUTO_JSON json_t *plan = json_of(HEADROOM("show", "1", "--json"));
    const json_t *observed = json_object_get(plan, "observed");
    cr_assert_eq(json_get_figure(json_object_get(plan, "predicted"), "loss"), 0);
    assert_near(json_get_figure(observed, "hours_missed"), 0.5, 0.1);
    assert_near(json_get_figure(observed, "loss"), 100, 0.1);
    assert_prints(HEADROOM("show", "1"), "predicted  observed");
}
