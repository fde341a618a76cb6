#include <signal.h>
#include <spawn.h>
#include <sys/wait.h>

#include "tests/rig/server.h"

TestSuite(plans, .timeout = 180);

static bool first_plan_is(const Server *server, const char *state)
{
    return text_equal(server_sql(server, "SELECT state FROM plans WHERE id = 1").text, state);
}

Test(plans, the_server_makes_the_same_plan_as_the_file_gives)
{
    AUTO(server_stop) Server server = server_start("data", NULL);
    assert_prints(HEADROOM("apply", SMALL_SITE), "Applied");
    AUTO_JSON json_t *local =
        json_of(HEADROOM("plan", SMALL_SITE, "--window=3w", "--budget=6000", "--json"));
    AUTO_JSON json_t *served = json_of(HEADROOM("plan", "--window=3w", "--budget=6000", "--json"));
    cr_assert_str_eq(json_get_text(served, "id"), "1");
    cr_assert_str_eq(json_get_text(served, "state"), "proposed");
    const char *key;
    json_t *value;
    json_object_foreach (local, key, value)
        cr_assert(json_equal(value, json_object_get(served, key)), "%s differs", key);
}

Test(plans, decisions_follow_the_states_and_only_one_plan_is_in_force)
{
    AUTO(server_stop) Server server = server_start("data", NULL);
    assert_prints(HEADROOM("apply", SMALL_SITE), "Applied");
    for (int i = 0; i < 3; i++)
        assert_prints(HEADROOM("plan", "--window", "2d"), "Approve it with");
    assert_prints(HEADROOM("reject", "1"), "Plan 1 is rejected.");
    assert_refused(HEADROOM("approve", "1"), 2, "plan 1 cannot be approved: its state is rejected");
    assert_prints(HEADROOM("approve", "2"), "Plan 2 is approved.");
    assert_prints(HEADROOM("approve", "2", "--json"), "\"state\": \"approved\"");
    assert_refused(HEADROOM("reject", "2"), 2, "headroom cancel 2");
    assert_prints(HEADROOM("approve", "3"), "It supersedes plan 2.");
    assert_prints(HEADROOM("status"), "plan 3 approved");
    assert_prints(HEADROOM("cancel", "3"), "Plan 3 is cancelled.");
    assert_prints(HEADROOM("show", "2"), "This plan is superseded.");
    AUTO_JSON json_t *list = json_of(HEADROOM("plans", "--json"));
    cr_assert_eq(json_array_size(list), 3);
    cr_assert_str_eq(json_get_text(json_array_get(list, 0), "state"), "cancelled");
    assert_refused(HEADROOM("show", "4"), 2, "there is no plan 4");
}

Test(plans, a_stale_plan_is_refused)
{
    AUTO(server_stop) Server server = server_start("data", NULL);
    assert_prints(HEADROOM("apply", SMALL_SITE), "Applied");
    assert_prints(HEADROOM("plan"), "Plan 1");
    assert_prints(HEADROOM("apply", DEMO_SITE), "Applied");
    assert_refused(HEADROOM("approve", "1"), 2, "plan 1 is stale: the site has changed");
    assert_prints(HEADROOM("plans"), "proposed, stale");
    assert_prints(HEADROOM("plan"), "Plan 2");
    server_sql(&server, "UPDATE plans SET created = created - interval '40 days',"
                        " window_end = window_end - interval '40 days' WHERE id = 2");
    assert_refused(HEADROOM("approve", "2"), 2, "plan 2 is stale");
}

/* Planning reads the models first, so holding their lock keeps it under way for as long as wanted.
 */
static Db hold_up_planning(const Server *server)
{
    assert_prints(HEADROOM("apply", SMALL_SITE), "Applied");
    Db db = {.conninfo = conninfo_of(server, "postgres")};
    Error error;
    cr_assert(db_open(&db, &error) && db_run(&db, "BEGIN; LOCK models", &error));
    return db;
}

static void wait_for_the_planner(const Server *server)
{
    WAIT_UNTIL(*server_sql(server, "SELECT stage FROM plans WHERE id = 1").text);
}

Test(plans, the_api_answers_while_it_plans_and_ctrl_c_cancels_the_work)
{
    AUTO(server_stop) Server server = server_start("data", NULL);
    Db holder = hold_up_planning(&server);
    pid_t client;
    char *const argv[] = {"sh",
                          "-c",
                          "exec \"$0\" plan 2>\"$1\"",
                          (BIN_DIR "/headroom"),
                          (char *)scratch_path("errors"),
                          NULL};
    cr_assert_eq(posix_spawnp(&client, "sh", NULL, NULL, argv, environ), 0);
    wait_for_the_planner(&server);
    cr_assert_eq(status_of(server_call(&server, "GET", "/healthz", NULL, "")), 200);
    assert_prints(HEADROOM("plans"), "planning");
    assert_refused(HEADROOM("approve", "1"), 2, "its state is planning");

    int status;
    cr_assert(kill(client, SIGINT) == 0 && waitpid(client, &status, 0) == client);
    cr_assert(WIFEXITED(status) && WEXITSTATUS(status) == 1);
    db_close(&holder);
    assert_prints(HEADROOM("plan"), "Plan 2");
    assert_refused(HEADROOM("show", "1"), 1, "plan 1 was cancelled");
}

Test(plans, a_plan_that_a_crash_cut_short_is_made_after_the_restart)
{
    AUTO(server_stop) Server server = server_start("data", NULL);
    Db holder = hold_up_planning(&server);
    cr_assert_eq(status_of(server_call(&server, "POST", "/api/v1/plans", "", NULL)), 202);
    wait_for_the_planner(&server);
    server_kill(&server);
    db_close(&holder);
    server_start_again(&server);
    WAIT_UNTIL(first_plan_is(&server, "proposed"));
    assert_prints(HEADROOM("show", "1"), "order shelf");
}

Test(plans, a_plan_that_the_server_keeps_dying_on_is_given_up)
{
    AUTO(server_stop) Server server = server_start("data", NULL);
    server_sql(&server, "INSERT INTO plans (attempts) VALUES (3)");
    WAIT_UNTIL(first_plan_is(&server, "failed"));
    assert_refused(HEADROOM("show", "1"), 1, "plan 1 failed: the server stopped 3 times");
}

Test(plans, a_what_if_a_comparison_and_a_placement_are_as_from_the_file_and_store_nothing)
{
    AUTO(server_stop) Server server = server_start("data", NULL);
    const char *site =
        scratch_file("site.yaml", text_of("%s\nautomation: {time_zone: Asia/Kolkata,"
                                          " change_windows: [{from: '22:00', to: '22:01'}]}\n",
                                          text_in(SMALL_SITE)));
    assert_prints(HEADROOM("apply", site), "Applied");
#define WHAT_IF "--what-if", "grow: wiki, factor: 3", "--window", "5d", "--effort", "0.2"
#define NEWCOMER "--workload", "name: crm, size: 9GiB, demand: {iops: 50}"
    const char *served = output_of(HEADROOM("plan", WHAT_IF, "--json"));
    cr_assert_str_eq(served, output_of(HEADROOM("plan", site, WHAT_IF, "--json")));
    assert_contains(served, "T16:30:");
    cr_assert_str_eq(output_of(HEADROOM("place", NEWCOMER)),
                     output_of(HEADROOM("place", site, NEWCOMER)));
    assert_prints(HEADROOM("compare", "--window", "1d", "--window", "2d"), "Do nothing");
    assert_refused(HEADROOM("plan", "--what-if", "lose: nothing"), 2, "unknown pool");
    cr_assert_str_eq(server_sql(&server, "SELECT count(*) FROM plans").text, "0");
    assert_prints(HEADROOM("plan", "--effort", "1000", "--time-limit", "1ms"),
                  "The time limit ended the search");
}

Test(plans, a_new_plan_keeps_the_moves_of_the_one_in_force)
{
    AUTO(server_stop) Server server = server_start("data", NULL);
    assert_prints(HEADROOM("apply", SMALL_SITE), "Applied");
    assert_lacks(output_of(HEADROOM("plan", "--window", "5d")), "earlier plan");
    server_sql(&server, "UPDATE plans SET window_end = now() + interval '1 day'");
    assert_prints(HEADROOM("approve", "1"), "approved");
    assert_prints(HEADROOM("plan", "--window", "5d", "--seed", "9"), "This keeps the earlier plan");
}
