/* Approved plans, carried out by a real agent whose every actuator is a hook. */
#include <time.h>

#include "tests/rig/hooks.h"

TestSuite(execution, .timeout = 300);

#define MOVE(workload, to, start, end)                                                             \
    "{'kind': 'migrate', 'workload': '" workload "', 'from': 'a', 'to': '" to                      \
    "', 'start': " #start ", 'end': " #end ", 'bytes_per_second': 1048576}"
#define THROTTLE(workload, iops, start, end)                                                       \
    "{'kind': 'throttle', 'workload': '" workload "', 'start': " #start ", 'end': " #end           \
    ", 'limits': [{'at': " #start ", 'iops': " #iops "}]}"
#define ORDER                                                                                      \
    "{'kind': 'provision', 'item': 'shelf', 'pool': 'shelf-1', 'price': 500, 'start': 0, 'end': "  \
    "0}"

static void apply(const char *automation, const char *more_of_db)
{
    site_apply(
        text_of("automation: {%s}\n"
                "pools: [{name: a}, {name: b, capacity: 1TiB}]\n"
                "workloads: [{name: db, pool: a, size: 1GiB, min_iops: 1, %s},"
                " {name: web, pool: a, size: 1GiB, min_iops: 1}]\n"
                "catalog: [{name: shelf, cost: 500, capacity: 1TiB,"
                " spec: {latency: 1ms, read_iops: 9000, write_iops: 9000, bandwidth: 1GiB/s}}]\n",
                automation, more_of_db));
}

static HookRig start(const char *automation)
{
    HookRig rig = hook_rig_start((const char *const[]){"db", "web", NULL});
    apply(automation, "");
    return rig;
}

static const char *approve(const HookRig *rig, const char *actions)
{
    const char *id = plan_propose(&rig->server, actions);
    plan_approve(id);
    return id;
}

#define WAIT_FOR_NOTE(rig, action, part)                                                           \
    WAIT_UNTIL(strstr(action_note(&(rig).server, action), part))

Test(execution, an_order_waits_for_its_pool_and_then_the_move_to_it_runs)
{
    AUTO(hook_rig_stop) HookRig rig = start("");
    const char *id = plan_propose(&rig.server, ORDER "," MOVE("db", "shelf-1", 0, 60));
    assert_prints(HEADROOM("approve", id, "--dry-run"), "on host, after No. 1");
    cr_assert(plan_is(&rig.server, id, "proposed"));
    assert_prints(HEADROOM("approve", id, "--why", "change 4711; 'ok'"), "is approved");
    WAIT_UNTIL(action_is(&rig.server, "1.1", "awaiting"));
    assert_contains(hook_calls(), "\"item\":\"shelf\",\"pool\":\"shelf-1\",\"price\":500");
    assert_contains(action_note(&rig.server, "1.2"), "it waits for action 1");
    assert_lacks(hook_calls(), "migrate");
    scratch_folder("shelf-1");
    assert_prints(HEADROOM("show", id, "--watch"), "This plan is done.");
    cr_assert(count_of(hook_calls(), "provision") == 1 && count_of(hook_calls(), "migrate") == 1);
    assert_prints(HEADROOM("status"), "db counts as on shelf-1");

    AUTO_JSON json_t *audit = json_of(HEADROOM("audit", id, "--json"));
    cr_assert_str_eq(json_get_text(json_array_get(audit, 0), "what"), "approved plan 1");
    cr_assert_str_eq(json_get_text(json_array_get(audit, 0), "why"), "change 4711; 'ok'");
    cr_assert_str_eq(json_get_text(json_array_get(audit, 3), "why"), "host reports shelf-1");
    cr_assert_str_eq(json_get_text(json_array_get(audit, 6), "what"), "marked plan 1 as done");
}

/* Watcher 2106407 */
Test(execution, one_failed_action_fails_the_plan_and_holds_what_depends_on_it)
{
    AUTO(hook_rig_stop) HookRig rig = start("");
    scratch_file("fail", "");
    const char *id = approve(&rig, ORDER "," MOVE("db", "shelf-1", 0, 60));
    AUTO(run_free) Run watched = HEADROOM("show", id, "--watch");
    cr_assert_eq(watched.status, 1);
    assert_contains(watched.err, "the array said no");
    cr_assert(plan_is(&rig.server, id, "failed") && action_is(&rig.server, "1.2", "held"));
    assert_lacks(hook_calls(), "migrate");
}

/* Watcher 2134046 */
Test(execution, moves_take_turns_and_what_is_cancelled_before_it_starts_never_runs)
{
    AUTO(hook_rig_stop) HookRig rig = start("");
    const char *hold = scratch_file("hold", "");
    const char *id = approve(&rig, MOVE("db", "b", 0, 60) "," MOVE("web", "b", 0, 60));
    WAIT_FOR_NOTE(rig, "1.2", "1 move is under way, which is max_moves");
    WAIT_UNTIL(strstr(hook_calls(), "\"db\""));
    assert_refused(HEADROOM("approve", plan_propose(&rig.server, "")), 2, "under way");
    assert_prints(HEADROOM("cancel", id), "is cancelled");
    WAIT_UNTIL(action_is(&rig.server, "1.1", "cancelled"));
    cr_assert(action_is(&rig.server, "1.2", "cancelled"));
    assert_lacks(hook_calls(), "\"web\"");

    apply("max_moves: 2", "");
    id = approve(&rig, MOVE("db", "b", 0, 60) "," MOVE("web", "b", 0, 60));
    WAIT_UNTIL(count_of(hook_calls(), "migrate") == 3);
    unlink(hold);
    WAIT_UNTIL(plan_is(&rig.server, id, "done"));
}

/* Cruise Control 233 */
Test(execution, a_hook_runs_once_though_the_agent_and_the_server_are_killed_meanwhile)
{
    AUTO(hook_rig_stop) HookRig rig = start("");
    const char *hold = scratch_file("hold", ""), *id = approve(&rig, MOVE("db", "b", 0, 60));
    WAIT_UNTIL(strstr(hook_calls(), "migrate"));
    end_program(rig.agent, SIGKILL);
    server_kill(&rig.server);
    unlink(hold);
    server_start_again(&rig.server);
    rig.agent = agent_start(&rig.server, "host");
    WAIT_UNTIL(plan_is(&rig.server, id, "done"));
    cr_assert_eq(count_of(hook_calls(), "migrate"), 1);
}

/* Cruise Control 1511 */
Test(execution, a_limit_stays_until_its_last_holder_ends)
{
    AUTO(hook_rig_stop) HookRig rig = start("");
    approve(&rig, THROTTLE("db", 100, 0, 900) "," THROTTLE("db", 300, 0, 900));
    WAIT_UNTIL(hook_limit("db") == 100);
    server_sql(&rig.server, "UPDATE actions SET deadline = now() WHERE number = 1");
    WAIT_UNTIL(hook_limit("db") == 300);
    const char *next = approve(&rig, THROTTLE("db", 200, 0, 900));
    WAIT_UNTIL(hook_limit("db") == 200);
    cr_assert(plan_is(&rig.server, "1", "superseded"));
    assert_lacks(text_in(scratch_path("db.limits")), "null");
    assert_prints(HEADROOM("cancel", next), "is cancelled");
    WAIT_UNTIL(isnan(hook_limit("db")));
}

Test(execution, a_move_waits_for_its_change_window_and_is_checked_again_when_that_opens)
{
    AUTO(hook_rig_stop) HookRig rig = hook_rig_start((const char *const[]){"db", "web", NULL});
    long hour = time(NULL) / HOUR + 9; /* in Tokyo */
    apply(text_of("time_zone: Asia/Tokyo, change_windows: [{from: '%ld:00', to: '%ld:00'}]",
                  (hour + 3) % 24, (hour + 5) % 24),
          "");
    const char *id = approve(&rig, MOVE("db", "b", 0, 60) "," THROTTLE("web", 50, 0, 900));
    WAIT_FOR_NOTE(rig, "1.1", text_of("%02ld:00 UTC", (hour - 6) % 24));
    WAIT_UNTIL(hook_limit("web") == 50);
    apply("", "pinned: true");
    WAIT_UNTIL(plan_is(&rig.server, id, "failed"));
    cr_assert_str_eq(action_note(&rig.server, "1.1"), "db has been pinned");
    assert_lacks(hook_calls(), "migrate");
    assert_refused(HEADROOM("apply", scratch_file("bad.yaml", "pools: [{name: a}]\nworkloads: []\n"
                                                              "automation: {time_zone: UTC+2}")),
                   2, "there is no time_zone \"UTC+2\"");
}

Test(execution, advice_is_never_carried_out_and_a_person_can_say_that_they_did_it)
{
    AUTO(hook_rig_stop) HookRig rig = start("provision: advise, throttle: advise");
    const char *id =
        approve(&rig, ORDER "," MOVE("db", "shelf-1", 0, 60) "," THROTTLE("web", 50, 0, 900));
    WAIT_FOR_NOTE(rig, "1.1", "headroom confirm 1 1");
    assert_refused(HEADROOM("confirm", id, "3"), 2, "no action 3 that is a move or an order");
    assert_prints(HEADROOM("confirm", id, "1"), "counts as done");
    WAIT_UNTIL(action_is(&rig.server, "1.2", "succeeded"));
    assert_lacks(hook_calls(), "provision");
    cr_assert(isnan(hook_limit("web")));
    cr_assert_str_eq(action_note(&rig.server, "1.3"), "advice only");
}

Test(execution, a_pause_lifts_limits_starts_nothing_and_outlasts_a_restart)
{
    AUTO(hook_rig_stop) HookRig rig = start("");
    approve(&rig, THROTTLE("db", 100, 0, 900) "," MOVE("web", "b", 900, 960));
    WAIT_UNTIL(hook_limit("db") == 100);
    assert_prints(HEADROOM("pause", "--why", "firmware"), "paused");
    WAIT_UNTIL(isnan(hook_limit("db")));
    server_sql(&rig.server, "UPDATE actions SET due = now()");
    server_kill(&rig.server);
    server_start_again(&rig.server);
    WAIT_FOR_NOTE(rig, "1.2", "automation is paused");
    assert_prints(HEADROOM("status"), "PAUSED");
    cr_assert_str_eq(hook_calls(), "");
    assert_prints(HEADROOM("resume"), "running");
    WAIT_UNTIL(hook_limit("db") == 100 && action_is(&rig.server, "1.2", "succeeded"));
}

Test(execution, a_plan_that_no_agent_could_carry_out_does_not_end_as_done)
{
    AUTO(server_stop) Server server = server_start("data", NULL);
    apply("", "");
    const char *id = plan_propose(&server, THROTTLE("db", 100, 0, 900));
    assert_prints(HEADROOM("approve", id), "1 of its 1 action would not run");
    server_sql(&server, "UPDATE actions SET deadline = now(); UPDATE plans SET window_end = now()");
    WAIT_UNTIL(plan_is(&server, id, "incomplete"));
    cr_assert_str_eq(action_note(&server, "1.1"), "its time ran out: no agent reports db");
}
