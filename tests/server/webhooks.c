/* headroomd --webhook, against receivers on loopback. */
#include "tests/rig/hooks.h"
#include "tests/rig/receiver.h"
#include "tests/rig/watching.h"

TestSuite(webhooks, .timeout = 300);

static bool has_taken(const TestReceiver *receiver, const char *events)
{
    return text_equal(receiver_events(receiver, 200), events);
}

/* A text of the body of the receiver's request at `index`. */
static const char *told(const TestReceiver *receiver, size_t index, const char *key)
{
    AUTO_JSON json_t *requests = receiver_requests(receiver);
    const char *text = json_get_text(json_object_get(json_array_get(requests, index), "body"), key);
    return text_of("%s", text ? text : "");
}

/* For the last minute and the next few, so that it does not matter when the server looks. */
static void run_at(const Server *server, const char *row, Time every)
{
    send_samples(server, NULL, "workload,iops,latency_ms", row, (Beat){-60, 280, every});
}

static bool outbox_is_empty(const Server *server)
{
    return sql_figure(server, "SELECT count(*) FROM outbox") == 0;
}

Test(webhooks, an_episode_is_told_once_at_each_end_even_across_a_crash)
{
    TestReceiver receiver = receiver_start("chat");
    setenv("HEADROOM_WEBHOOK", receiver.url, 1);
    AUTO(server_stop) Server server = server_start("data", NULL);
    site_apply("automation: {missed_for: 30s}\npools: [{name: a}]\nworkloads:\n"
               "  - {name: \"'; DROP TABLE données\", pool: a, slo: {latency: 10ms}}\n"
               "  - {name: edge, pool: a, slo: {latency: 10ms}}\n"
               "  - {name: silent, pool: a, slo: {latency: 10ms}}\n");
    run_at(&server, "'; DROP TABLE données,100,50", 1);
    run_at(&server, "edge,100,50", 1);
    run_at(&server, "silent,100,50", 1);
    WAIT_UNTIL(has_taken(&receiver, "goal_missed goal_missed goal_missed ") &&
               outbox_is_empty(&server));
    cr_assert_str_eq(told(&receiver, 0, "text"),
                     "Headroom: '; DROP TABLE données has missed its "
                     "goal of 10 ms for 30 s, mostly at 50 ms or more, on a.");
    server_kill(&server);
    server_start_again(&server);
    /* Neither half of the time within the goal nor an unknown latency ends an episode. */
    run_at(&server, "edge,100,2", 2);
    server_sql(&server, "UPDATE samples SET latency_ms = NULL FROM series"
                        "    WHERE id = series AND name = 'silent'");
    run_at(&server, "'; DROP TABLE données,100,2", 1);
    WAIT_UNTIL(strstr(receiver_events(&receiver, 200), "goal_restored"));
    run_at(&server, "'; DROP TABLE données,100,60", 1);
    WAIT_UNTIL(
        has_taken(&receiver, "goal_missed goal_missed goal_missed goal_restored goal_missed "));
    cr_assert_str_eq(told(&receiver, 3, "workload"), "'; DROP TABLE données");
    cr_assert_str_neq(told(&receiver, 0, "id"), told(&receiver, 4, "id"));
}

static void check_one_key_for_each_event(const TestReceiver *receiver)
{
    AUTO_JSON json_t *requests = receiver_requests(receiver);
    AUTO_JSON json_t *plans = json_object();
    size_t index;
    json_t *request;
    json_array_foreach (requests, index, request) {
        json_t *body = json_object_get(request, "body");
        cr_assert_str_eq(json_get_text(request, "path"), RECEIVER_SECRET);
        cr_assert_str_eq(json_get_text(request, "type"), "application/json");
        cr_assert_str_eq(json_get_text(request, "key"), json_get_text(body, "id"));
        const json_t *before = json_object_get(plans, json_get_text(body, "plan"));
        cr_assert(!before || json_equal(before, body));
        json_object_set(plans, json_get_text(body, "plan"), body);
    }
}

static void hurry(const Server *server)
{
    server_sql(server, "UPDATE outbox SET due = now()");
}

Test(webhooks, a_receiver_that_is_down_or_slow_loses_nothing_and_holds_up_no_other)
{
    TestReceiver slow = receiver_start("slow"), down = receiver_start("down"),
                 well = receiver_start("well");
    receiver_answer(&slow, 0);
    receiver_answer(&down, 503);
    setenv("HEADROOM_WEBHOOK", text_of("%s %s\n%s %s", slow.url, down.url, well.url, well.url), 1);
    AUTO(server_stop) Server server = server_start("data", NULL);
    site_apply(site_that_moves());
    plan_make();
    plan_make();
    WAIT_UNTIL(has_taken(&well, "plan_waiting plan_waiting ") && *receiver_events(&slow, 0) &&
               count_of(text_in(server.log), "will try again: HTTP 503") == 1);
    cr_assert_str_eq(told(&well, 0, "text"), "Headroom: plan 1 has 1 action waiting for approval."
                                             " See it with: headroom show 1");
    server_stop(&server);
    assert_lacks(text_in(server.log), RECEIVER_SECRET);
    receiver_answer(&slow, 200);
    receiver_answer(&down, 200);
    server_start_again(&server);
    WAIT_UNTIL((hurry(&server), outbox_is_empty(&server)));
    const TestReceiver *all[] = {&slow, &down, &well};
    for (size_t i = 0; i < COUNT_OF(all); i++) {
        cr_assert(has_taken(all[i], "plan_waiting plan_waiting "), "%s", all[i]->name);
        cr_assert_str_eq(told(all[i], 0, "plan"), "1");
        check_one_key_for_each_event(all[i]);
    }
    cr_assert_eq(sql_figure(&server, "SELECT count(*) FROM receivers r WHERE r::text ~ 's3cr3t'"),
                 0);
}

Test(webhooks, it_follows_no_redirect_and_gives_up_in_the_end)
{
    TestReceiver moved = receiver_start("moved"), gone = receiver_start("gone");
    receiver_answer(&moved, 307);
    receiver_answer(&gone, 500);
    setenv("HEADROOM_WEBHOOK", text_of("%s %s", moved.url, gone.url), 1);
    AUTO(server_stop) Server server = server_start("data", NULL);
    site_apply(site_that_moves());
    plan_make();
    WAIT_UNTIL(sql_figure(&server, "SELECT count(*) FROM outbox WHERE attempts > 0") == 2);
    server_sql(&server, "UPDATE outbox SET attempts = 2000, refusals = 4 * sign(refusals)");
    WAIT_UNTIL(sql_figure(&server, "SELECT count(*) FROM outbox WHERE attempts > 2000") >= 1);
    cr_assert_leq(sql_figure(&server, "SELECT extract(epoch FROM max(due) - now()) FROM outbox"),
                  300);
    WAIT_UNTIL((hurry(&server), sql_figure(&server, "SELECT sum(abandoned) FROM receivers") == 1));
    assert_contains(text_in(server.log), "HTTP 307, and redirects are not followed");
    server_sql(&server, "UPDATE outbox SET created = now() - interval '3 days'");
    WAIT_UNTIL((hurry(&server), outbox_is_empty(&server)));
    cr_assert_eq(count_of(text_in(server.log), "gave up on a plan_waiting event"), 2);
    check_one_key_for_each_event(&moved);
}

Test(webhooks, a_plan_that_the_server_approves_is_told_of_only_for_what_needs_a_person)
{
    TestReceiver receiver = receiver_start("chat");
    setenv("HEADROOM_WEBHOOK", receiver.url, 1);
    AUTO(hook_rig_stop) HookRig rig = hook_rig_start((const char *const[]){"vital", "noisy", NULL});
    const char *site = text_next_line(site_that_moves());
    site_apply(text_of("%sautomation: {throttle: automatic, missed_for: 1s}", site));
    server_sql(&rig.server, "UPDATE sites SET applied = applied - interval '1 day'");
    WAIT_UNTIL(has_taken(&receiver, "plan_waiting "));
    cr_assert_str_eq(told(&receiver, 0, "state"), "approved");
    assert_contains(told(&receiver, 0, "text"),
                    "The server made it because it replans every 1 day.");
    site_apply(text_of("%sautomation: {migrate: advise}", site));
    server_sql(&rig.server, "UPDATE actions SET due = now()");
    WAIT_UNTIL(has_taken(&receiver, "plan_waiting plan_waiting "));
    cr_assert_str_eq(told(&receiver, 1, "needs"), "action");
}

static size_t plans_waiting(const Server *server)
{
    AUTO_JSON json_t *now = server_get(server, "/api/v1/now");
    return json_array_size(json_object_get(now, "plans_waiting"));
}

Test(webhooks, a_plan_waits_only_while_there_is_something_for_a_person_to_do)
{
    AUTO(server_stop) Server server = server_start("data", NULL);
    site_apply(site_that_moves());
    plan_make();
    cr_assert_eq(plans_waiting(&server), 1);
    site_apply("pools: [{name: a}]\nworkloads: [{name: w, pool: a, demand: {iops: 1}}]\n"
               "catalog: [{name: shelf, cost: 1, capacity: 1TiB, spec: {latency: 1ms, read_iops: 9,"
               " write_iops: 9, bandwidth: 1GiB/s}}]");
    output_of(HEADROOM("plan"));
    cr_assert_eq(plans_waiting(&server), 0, "one is stale, and one has no actions");
    plan_approve(plan_propose(&server, "{'kind': 'provision', 'item': 'shelf', 'pool': 'shelf-1',"
                                       " 'price': 1, 'start': 0, 'end': 60}"));
    cr_assert_eq(plans_waiting(&server), 1, "no agent can place the order");
    output_of(HEADROOM("confirm", "3", "1"));
    cr_assert_eq(plans_waiting(&server), 0);
}

static void check_refusal(Run run, const char *part)
{
    assert_lacks(run.err, "s3cr3t");
    assert_refused(run, 2, part);
}

Test(webhooks, a_bad_url_is_refused_and_not_repeated)
{
    static const char *const urls[] = {"file:///s3cr3t", "ftp://127.0.0.1/s3cr3t",
                                       "127.0.0.1/s3cr3t", "http://127.0.0.1:port/s3cr3t",
                                       "http://127.0.0.1/s3cr3t x"};
    const char *data = text_of("--data=%s", scratch_path("data"));
    for (size_t i = 0; i < COUNT_OF(urls); i++)
        check_refusal(HEADROOMD(data, "--webhook", "http://127.0.0.1/a", "--webhook", urls[i]),
                      "--webhook number 2: it is not an http or https URL");
    check_refusal(HEADROOMD(data, "--webhok=http://127.0.0.1/s3cr3t"),
                  "no option \"--webhok=...\"");
    check_refusal(HEADROOMD(data, "http://127.0.0.1/s3cr3t"), "does not expect \"http:...\"");
    setenv("HEADROOM_WEBHOOK", urls[0], 1);
    check_refusal(HEADROOMD(data), "URL 1 of HEADROOM_WEBHOOK");
}
