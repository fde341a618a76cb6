/* The real program, with no server. */
#include <time.h>

#include "cli/commands/commands.h"
#include "common/textfile.h"
#include "tests/support/support.h"

#define SMALL_SITE (SOURCE_DIR "/examples/small.yaml")
#define HISTORY_END "2026-01-05T00:00:00Z"

Test(commands, each_has_help_with_examples_and_is_in_the_manual_with_every_option)
{
    AUTO(buffer_free) Buffer manual = {0};
    cr_assert(textfile_read(SOURCE_DIR "/docs/commands.md", &manual, &(Error){0}));
    for (const Command *const *command = commands; *command; command++) {
        const char *name = (*command)->name;
        const char *examples = strstr(output_of(HEADROOM(name, "--help")), "Examples:\n");
        cr_assert_not_null(examples, "%s", name);
        assert_contains(examples, phrase("headroom %s", name).text);
        assert_contains(manual.data, phrase("headroom %s", name).text);
        for (const Option *option = (*command)->options; option && option->name; option++)
            assert_contains(manual.data, phrase("--%s", option->name).text);
    }
}

Test(commands, bad_usage_is_exit_2_with_a_suggestion)
{
    assert_refused(HEADROOM("plna"), 2, "did you mean \"plan\"?");
    assert_refused(HEADROOM("plan", "--windw", "7d"), 2, "did you mean \"--window\"?");
    assert_refused(HEADROOM("plan", SMALL_SITE, "--window", "30"), 2, "has no unit");
    assert_refused(HEADROOM("plan", SMALL_SITE, "--budget", "-5"), 2, "budget \"-5\"");
    assert_refused(HEADROOM("plan", SMALL_SITE, "--planner", "best"), 2, "\"smart\"");
    assert_refused(HEADROOM("plan", "missing.yaml"), 2, "missing.yaml");
    assert_refused(HEADROOM("approve"), 2, "approve needs ID");
    assert_refused(HEADROOM("approve", "../status"), 2, "is not a plan's id");
    assert_refused(HEADROOM("status", "--server", "file:///etc/passwd"), 2, "not an http");
}

Test(commands, a_bad_site_gives_file_line_cause_and_hint)
{
    const char *path = scratch_file("site.yaml", "pools: [{name: pool1}, {name: pool2}]\n"
                                                 "workloads:\n  - {name: orders, pool: pol1}\n");
    AUTO_FREE char *expected =
        format_text("headroom: %s:3: workload \"orders\" is on unknown pool \"pol1\"\n"
                    "hint: the pools are \"pool1\" and \"pool2\"\n",
                    path);
    assert_refused(HEADROOM("plan", path), 2, expected);
    assert_refused(HEADROOM("apply", path), 2, expected);
}

Test(commands, the_wrong_kind_of_file_is_sent_to_the_right_place)
{
    const char *history = generated_history("history.csv", HISTORY_END);
    assert_refused(HEADROOM("plan", history), 2, "add \"history: ");
    assert_refused(HEADROOM("apply", history), 2, "this is not a site");
    assert_refused(HEADROOM("model", SMALL_SITE), 2, "headroom model --site SITE");
    assert_refused(HEADROOM("import", SMALL_SITE), 2, "this is a site, not samples");
}

Test(commands, the_readmes_first_plan_buys_moves_and_throttles_beside_doing_nothing)
{
    AUTO(run_free) Run run = HEADROOM("plan", SMALL_SITE);
    static const char *const parts[] = {"do nothing",
                                        "Purchase prices (budget 8,000)",
                                        "Spent, with upkeep and moves",
                                        "--json",
                                        "order shelf (5,000)",
                                        "move orders from array to shelf-1",
                                        "throttle backup to"};
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        assert_contains(run.out, parts[i]);
    cr_assert_str_empty(run.err);
    assert_lacks(run.out, "approve");
}

Test(commands, a_years_plan_and_forecast_give_the_year)
{
    assert_prints(HEADROOM("plan", SMALL_SITE, "--window", "365d"), "\n4 Jan 2027 ");
    assert_prints(
        HEADROOM("forecast", generated_history("history.csv", HISTORY_END), "--window", "365d"),
        "5 Jan 2026 00:00 to 5 Jan 2027 00:00");
}

Test(commands, flags_win_over_the_site)
{
    AUTO_JSON json_t *plan =
        json_of(HEADROOM("plan", SMALL_SITE, "--window=20d", "--budget", "0", "--json"));
    cr_assert_str_eq(json_get_text(plan, "end"), "2027-01-24T00:00:00Z");
    cr_assert(json_get_figure(plan, "budget") == 0 && !json_object_get(plan, "id"));
    cr_assert_lt(json_get_figure(json_object_get(plan, "predicted"), "spend"), 100);
}

Test(commands, the_demo_throttles_moves_and_buys_on_any_day, .timeout = 300)
{
    AUTO(buffer_free) Buffer site = {0};
    cr_assert(textfile_read(SOURCE_DIR "/examples/demo.yaml", &site, &(Error){0}));
    buffer_add(&site, "history: history.csv\n");
    const char *path = scratch_file("demo.yaml", site.data);
    for (int day = 0; day < 7; day++) {
        Phrase end = phrase("2026-01-%02dT%02d:00:00Z", 5 + day, day * 7 % 24);
        generated_history("history.csv", end.text);
        AUTO(run_free) Run run = HEADROOM("plan", path, "--json");
        assert_contains(run.out, phrase("\"start\": \"%s\",\n  \"end\"", end.text).text);
        assert_contains(run.out, "\"provision\"");
        assert_contains(run.out, "\"migrate\"");
        assert_contains(run.out, "\"throttle\"");
    }
}

Test(commands, a_healthy_site_reads_as_nothing_to_do)
{
    const char *path = scratch_file(
        "site.yaml", "pools: [{name: p, spec: {latency: 1ms, read_iops: 9000, write_iops: 9000,"
                     " bandwidth: 1GiB/s}}]\nworkloads: [{name: a, pool: p, io: {size: 4KiB},"
                     " slo: {latency: 5ms}, demand: {iops: 100}}]\n");
    assert_prints(HEADROOM("plan", path), "Nothing to do: every goal holds through the window.\n\n"
                                          "Nearest risk: p is 1% busy");
}

Test(commands, forecast_prints_a_row_for_each_workload_and_step)
{
    const char *history = generated_history("history.csv", HISTORY_END);
    AUTO(run_free)
    Run run = HEADROOM("forecast", history, "--window", "2d", "--step", "6h", "--csv");
    cr_assert(text_starts_with(run.out, "time,workload,iops,low,high\n" HISTORY_END ",orders,"));
    cr_assert_eq(count_of(run.out, "\n"), 1 + 5 * 8);
    assert_prints(HEADROOM("forecast", history, "--workload", "orders"), "% a day");
    assert_refused(HEADROOM("forecast", history, "--workload", "order"), 2, "\"orders\"?");
}

Test(commands, model_answers_each_load_in_order)
{
    const char *history = generated_history("history.csv", HISTORY_END);
    const char *loads =
        scratch_file("loads.csv", "pool,size_bytes,read,sequential,iops,concurrency\n"
                                  "annex,32768,0.5,0.3,600,\narray,8192,0.7,0,,8\n");
    AUTO_JSON json_t *answers = json_of(HEADROOM("model", history, "--at", loads, "--json"));
    /* As the generator's queues have it. */
    assert_near(json_get_figure(json_array_get(answers, 0), "latency_ms"), 9.9, 0.05);
    assert_near(json_get_figure(json_array_get(answers, 1), "iops"), 1501, 0.05);
    assert_prints(HEADROOM("model", history, "--at", loads, "--csv"),
                  "latency_ms,error,note\nannex,");
    assert_prints(HEADROOM("model", history), "measured");
    assert_refused(HEADROOM("model", history, "--at",
                            scratch_file("bad.csv", "pool,size_bytes,read,iops\narray,4096,1,\n")),
                   2, "bad.csv:2: a load needs one of");
}

Test(commands, import_can_share_pools_read_local_time_and_shift_by_whole_weeks)
{
    const char *path = scratch_file("old.csv", "time,workload,iops\n2020-07-01 12:00,sdb,1\n"
                                               "2020-07-01 12:00,vda,2\n");
    assert_prints(HEADROOM("import", path, "--dry-run", "--csv", "--pool", "array=sd*",
                           "--timezone", "Europe/Paris"),
                  "2020-07-01T10:00:00Z,sdb,array,1\n2020-07-01T10:00:00Z,vda,,2\n");
    AUTO_JSON json_t *result =
        json_of(HEADROOM("import", path, "--dry-run", "--json", "--shift-to-now"));
    Time first = json_get_time(json_array_get(json_object_get(result, "series"), 0), "first");
    cr_assert((first - 1593604800) % WEEK == 0 && first > time(NULL) - 8 * DAY &&
              first <= time(NULL));
    assert_refused(HEADROOM("import", path, "--dry-run", "--pool", "a=xv*"), 2,
                   "no workload matches");
    assert_refused(HEADROOM("import", path, "--dry-run", "--timezone", "Mars"), 2,
                   "no zone \"Mars\"");
}

Test(commands, output_that_cannot_be_written_is_a_failure)
{
    assert_refused(run_program((const char *const[]){"sh", "-c", "\"$0\" plan \"$1\" >/dev/full",
                                                     (BIN_DIR "/headroom"), SMALL_SITE, NULL}),
                   1, "cannot write the result");
}

Test(commands, history_may_run_into_the_future_only_up_to_a_stated_start)
{
#define LATER_SITE "history: h.csv\npools: [{name: p}]\nworkloads: [{name: a, pool: p}]\n"
    const char *history = scratch_file("h.csv", "time,workload,iops\n2962-01-04T23:00:00Z,a,1\n");
    const char *later = scratch_file("later.yaml", "start: 2962-01-05\n" LATER_SITE);
    assert_prints(HEADROOM("plan", later), "from 5 Jan 2962");
    assert_prints(HEADROOM("model", "--site", later), "Workload");
    assert_prints(HEADROOM("forecast", history, "--start", "2962-01-05"), "Demand in IOPS");
    static const char refusal[] = "h.csv:2: time \"2962-01-04T23:00:00Z\" is in the future";
    assert_refused(HEADROOM("plan", scratch_file("now.yaml", LATER_SITE)), 2, refusal);
    assert_refused(HEADROOM("plan", scratch_file("soon.yaml", "start: 2961-01-05\n" LATER_SITE)), 2,
                   refusal);
    assert_refused(HEADROOM("import", history, "--dry-run", "--shift-to-now"), 2, refusal);
}
