/* GET /metrics, and the example rules, as promtool sees them. */
#include "tests/rig/guest.h"
#include "tests/rig/receiver.h"
#include "tests/rig/watching.h"

TestSuite(metrics, .timeout = 180);

#define PROMTOOL RIGS "/usr/bin/promtool"
#define EXAMPLES SOURCE_DIR "/packaging/prometheus/"

/* `words` are for the shell, in which $1 is `file`. */
static void assert_promtool_accepts(const char *words, const char *file)
{
    if (access(PROMTOOL, X_OK) != 0)
        cr_skip_test("it needs promtool, which scripts/test unpacks");
    AUTO(run_free)
    Run run = run_program((const char *const[]){"/bin/sh", "-c", text_of("\"$0\" %s", words),
                                                (PROMTOOL), file, NULL});
    cr_assert_eq(run.status, 0, "%s%s", run.out, run.err);
}

static const char *scrape(const Server *server)
{
    AUTO(http_reply_free) HttpReply reply = server_call(server, "GET", "/metrics", NULL, NULL);
    cr_assert_eq(reply.status, 200, "%s", reply.body.data);
    return text_of("%s", reply.body.data);
}

/* Every metric that `text` names is declared in `metrics`. */
static void check_names(const char *text, const char *metrics)
{
    size_t count = 0;
    for (const char *at = text; (at = strstr(at, "headroom_")); at++, count++)
        assert_contains(
            metrics, text_of("# TYPE %.*s ", (int)strspn(at, "abcdefghijklmnopqrstuvwxyz_"), at));
    cr_assert_gt(count, 10);
}

static void check_manual(const char *metrics)
{
    const char *manual = text_in(SOURCE_DIR "/docs/monitoring.md");
    for (const char *at = metrics; (at = strstr(at, "# TYPE "));) {
        at += strlen("# TYPE ");
        assert_contains(manual, text_of("`%.*s`", (int)strcspn(at, " "), at));
    }
    check_names(manual, metrics);
}

static void feed(const Server *server)
{
    static const char columns[] = "workload,iops,latency_ms";
    static const char *const names[] = {"<script>", "=1+1", "'; DROP TABLE", "données",
                                        "\"a\"\"} 1 \\n\\\""};
    site_apply(
        text_of("%s  - {name: \"<script>\", pool: b, slo: {latency: 10ms}, demand: {iops: 1}}\n",
                site_that_moves()));
    plan_make();
    for (size_t i = 0; i < COUNT_OF(names); i++)
        send_samples(server, NULL, columns, text_of("%s,5,20", names[i]), (Beat){-60, 0, 30});
    send_samples(server, NULL, columns, "vital,600,2", (Beat){-HOUR - 60, -HOUR, 30});
    send_samples(server, "kvm1", "workload,iops", "noisy,600", (Beat){-60, 0, 30});
}

Test(metrics, they_are_in_base_units_with_names_as_text_and_nothing_stale_or_unknown)
{
    static const char *const present[] = {
        "\nheadroom_workload_latency_seconds{workload=\"<script>\",pool=\"b\"} 0.02\n",
        "\nheadroom_workload_goal_met{workload=\"<script>\",pool=\"b\"} 0\n",
        "\nheadroom_workload_iops{workload=\"=1+1\"} 5\n",
        "\nheadroom_workload_iops{workload=\"'; DROP TABLE\"} 5\n",
        "\nheadroom_workload_iops{workload=\"données\"} 5\n",
        "\nheadroom_workload_iops{workload=\"a\\\"} 1 \\\\n\\\\\"} 5\n",
        "\nheadroom_workload_sample_fresh{workload=\"vital\",pool=\"a\"} 0\n",
        "\nheadroom_workload_goal_seconds{workload=\"vital\",pool=\"a\"} 0.01\n",
        "\nheadroom_pool_iops{pool=\"a\"} 600\n",
        "\nheadroom_pool_capacity_bytes{pool=\"b\"} 1073741824\n",
        "\nheadroom_plans_waiting 1\n",
        "\nheadroom_actions{state=\"failed\"} 0\n",
        "\nheadroom_agent_up{agent=\"kvm1\"} 0\n"};
    static const char *const absent[] = {"_iops{workload=\"vital\"",
                                         "_goal_met{workload=\"vital\"",
                                         "_latency_seconds{workload=\"noisy\"",
                                         "_capacity_bytes{pool=\"a\"",
                                         "_last_contact_timestamp_seconds{",
                                         RECEIVER_SECRET};
    TestReceiver receiver = receiver_start("down");
    receiver_answer(&receiver, 503);
    setenv("HEADROOM_WEBHOOK", receiver.url, 1);
    AUTO(server_stop) Server server = server_start("data", NULL);
    const char *empty = scrape(&server);
    check_names(text_in(EXAMPLES "headroom.rules.yml"), empty);
    check_manual(empty);
    feed(&server);
    WAIT_UNTIL(*receiver_events(&receiver, 503));
    const char *metrics = scrape(&server);
    for (size_t i = 0; i < COUNT_OF(present); i++)
        assert_contains(metrics, present[i]);
    for (size_t i = 0; i < COUNT_OF(absent); i++)
        assert_lacks(metrics, absent[i]);
    assert_contains(metrics, "\nheadroom_webhook_backlog{receiver=\"127.0.0.1#");
    server_stop(&server);
    assert_promtool_accepts("check metrics <\"$1\"", scratch_file("empty", empty));
    assert_promtool_accepts("check metrics <\"$1\"", scratch_file("metrics", metrics));
}

Test(metrics, the_example_settings_are_sound_and_each_rule_fires_when_it_should)
{
    const char *rules = text_in(EXAMPLES "headroom.rules.yml");
    const char *cases = text_in(EXAMPLES "headroom.rules.test.yml");
    cr_assert_eq(count_of(rules, "- alert:"), count_of(cases, "exp_alerts:"));
    assert_promtool_accepts("check rules \"$1\"", EXAMPLES "headroom.rules.yml");
    assert_promtool_accepts("test rules \"$1\"", EXAMPLES "headroom.rules.test.yml");
    scratch_file("headroom.rules.yml", rules);
    scratch_file("headroom.token", "token");
    assert_promtool_accepts("check config \"$1\"",
                            scratch_file("prometheus.yml", text_in(EXAMPLES "prometheus.yml")));
}
