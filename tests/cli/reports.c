#include "common/text.h"
#include "tests/support/support.h"

#define START_OF_HISTORY 1767571200 /* Monday 5 January 2026 */
#define SPEC "spec: {latency: 2ms, read_iops: 1000, write_iops: 1000, bandwidth: 1000GiB/s}"
#define WORTH "utility: {met: {linear: 0.1}}"

static const char site_text[] =
    "format: 1\nhistory: history.csv\npools:\n"
    "  - {name: array, capacity: 1000GiB, " SPEC "}\n  - {name: annex, capacity: 1TiB, " SPEC "}\n"
    "workloads:\n"
    "  - {name: orders, pool: array, size: 100GiB, slo: {latency: 10ms}, " WORTH "}\n"
    "  - {name: backup, pool: array, size: 100GiB, " WORTH "}\n"
    "  - {name: steady, pool: array, size: 100GiB, " WORTH "}\n"
    "  - {name: mail, pool: annex, size: 100GiB, slo: {latency: 10ms}, " WORTH "}\n";

/*
 * Three weeks of hours. backup runs from 01:00 to 03:00, when orders takes 20 ms, and steady is
 * always the busier. mail, on another pool, doubles in the last week. backup grows 10 GiB a day.
 */
static const char *site_with_history(void)
{
    AUTO(buffer_free) Buffer csv = {0};
    buffer_add(&csv, "time,workload,iops,latency_ms,used_bytes\n");
    for (int hour = 0; hour < 21 * 24; hour++) {
        Phrase time = time_rfc3339(START_OF_HISTORY + hour * HOUR);
        int backup = hour % 24 == 1 || hour % 24 == 2 ? 300 : 0, mail = hour < 14 * 24 ? 100 : 200;
        double latency = 2 / (1 - (600 + backup) / 1000.0);
        buffer_format(&csv, "%s,orders,200,%g,\n%s,steady,400,%g,\n", time.text, latency, time.text,
                      latency);
        buffer_format(&csv, "%s,backup,%d,%g,%.0f\n", time.text, backup, latency,
                      (290 + 10 * hour / 24.0) * (1 << 30));
        buffer_format(&csv, "%s,mail,%d,%g,\n", time.text, mail, 2 / (1 - mail / 1000.0));
    }
    scratch_file("history.csv", csv.data);
    return scratch_file("site.yaml", site_text);
}

static const json_t *row_of(const json_t *report, const char *key, const char *name)
{
    size_t index;
    const json_t *row;
    json_array_foreach (json_object_get(report, "rows"), index, row)
        if (text_equal(json_get_text(row, key), name))
            return row;
    cr_assert_fail("no row has the %s %s", key, name);
    return NULL;
}

Test(reports, slo_counts_the_hours_past_the_goal_in_any_period)
{
    const char *site = site_with_history();
    AUTO_JSON json_t *week = json_of(HEADROOM("report", "slo", site, "--json"));
    const json_t *orders = row_of(week, "workload", "orders");
    cr_assert_str_eq(json_get_text(week, "from"), "2026-01-19T00:00:00Z");
    assert_near(json_get_figure(orders, "attainment"), 22.0 / 24, 1e-9);
    assert_near(json_get_figure(orders, "hours_missed"), 14, 1e-9);
    assert_near(json_get_figure(orders, "longest_miss_hours"), 2, 1e-9);
    assert_near(json_get_figure(orders, "worst_latency_ms"), 20, 1e-6);
    cr_assert_str_eq(json_get_text(row_of(week, "workload", "mail"), "verdict"), "met");
    cr_assert_null(json_object_get(row_of(week, "workload", "backup"), "attainment"));
    cr_assert_str_eq(
        output_of(HEADROOM("report", "slo", site, "--csv", "--only", "orders", "--from",
                           "2026-01-06T02:30:00Z", "--to", "2026-01-06T04:30:00Z")),
        "workload,pool,goal,attainment,hours_missed,verdict,worst_latency_ms,longest_miss_hours,"
        "hours_held,coverage\n"
        "orders,array,10 ms,0.75,0.5,missed,20,0.5,0,1\n");
    AUTO_JSON json_t *wider =
        json_of(HEADROOM("report", "slo", site, "--json", "--from", "2025-12-15"));
    assert_near(json_get_figure(row_of(wider, "workload", "orders"), "coverage"), 0.5, 1e-9);
    assert_near(json_get_figure(row_of(wider, "workload", "orders"), "attainment"), 22.0 / 24,
                1e-9);
}

Test(reports, the_neighbour_whose_load_rose_is_blamed_and_not_the_busiest)
{
    const char *site = site_with_history();
    AUTO_JSON json_t *report = json_of(HEADROOM("report", "neighbours", site, "--json"));
    const json_t *row = row_of(report, "culprit", "backup");
    cr_assert_eq(json_array_size(json_object_get(report, "rows")), 1);
    cr_assert_str_eq(json_get_text(row, "workload"), "orders");
    cr_assert_str_eq(json_get_text(row, "when"), "mostly 01:00 to 03:00");
    assert_near(json_get_figure(row, "hours"), 14, 1e-6);
    assert_near(json_get_figure(row, "culprit_iops"), 300, 1e-9);
    /* Within the incident alone, nothing would seem to have risen. */
    assert_prints(HEADROOM("report", "neighbours", site, "--from", "2026-01-20T01:00", "--to",
                           "2026-01-20T03:00", "--csv"),
                  "\norders,backup,backup,2,1,");
    assert_prints(HEADROOM("report", "neighbours", site, "--only", "mail"),
                  "No sample shows a missed goal.");
    AUTO_JSON json_t *cost = json_of(HEADROOM("report", "cost", site, "--last", "7d", "--json"));
    assert_near(json_get_figure(row_of(cost, "workload", "orders"), "worth"), 0.1 * 200 * 168,
                1e-9);
    assert_near(json_get_figure(row_of(cost, "workload", "orders"), "lost"), 0.1 * 200 * 14, 1e-9);
    assert_near(json_get_figure(row_of(cost, "workload", "backup"), "caused"), 0.1 * 200 * 14,
                1e-6);
    assert_near(json_get_figure(row_of(cost, "workload", "steady"), "pool_time"), 0.4, 0.05);
}

Test(reports, a_pool_that_slows_by_itself_blames_nobody)
{
    AUTO(buffer_free) Buffer csv = {0};
    buffer_add(&csv, "time,workload,iops,latency_ms\n");
    for (int minute = 0; minute < 60; minute++) {
        Phrase time = time_rfc3339(START_OF_HISTORY + minute * MINUTE);
        buffer_format(&csv, "%s,orders,200,%d\n%s,steady,%d,5\n", time.text, minute < 45 ? 5 : 30,
                      time.text, 400 + minute % 3);
    }
    scratch_file("history.csv", csv.data);
    assert_prints(HEADROOM("report", "neighbours", scratch_file("site.yaml", site_text), "--csv"),
                  "\norders,,no rise in load,0.2");
    assert_prints(HEADROOM("report", "neighbours", scratch_path("site.yaml")),
                  "cannot tell who hurt mail");
}

Test(reports, headroom_has_the_day_when_speed_or_space_runs_out)
{
    /* 10 ms is reached at 800 IOPS, and 500 GiB at 10 GiB a day last 50 days. */
    const char *declared = scratch_file(
        "declared.yaml", "format: 1\nstart: 2026-03-01\nwindow: 40d\nmargin: 0\npools: [{name: "
                         "array, capacity: 1TiB, " SPEC "}]\n"
                         "workloads: [{name: orders, pool: array, size: 1GiB, slo: {latency: "
                         "10ms}, demand: {every: 10d, iops: [400, 790, 810, 1200]}}]\n");
    AUTO_JSON json_t *speed = json_of(HEADROOM("report", "headroom", declared, "--json"));
    const json_t *row = row_of(speed, "pool", "array");
    assert_near(json_get_figure(row, "load"), 0.5, 1e-3);
    assert_near(json_get_figure(row, "peak_load"), 1.5, 1e-3);
    cr_assert_str_eq(json_get_text(row, "speed_runs_out"), "21 Mar");
    cr_assert_str_eq(json_get_text(row, "space_runs_out"), "no");
    AUTO_JSON json_t *space =
        json_of(HEADROOM("report", "headroom", site_with_history(), "--json"));
    row = row_of(space, "pool", "array");
    Time full = START_OF_HISTORY + (21 + 30) * DAY;
    for (const char *const *key =
             (const char *const[]){"space_earliest", "space_likely", "space_latest", NULL};
         *key; key++)
        cr_assert(labs(json_get_time(row, *key) - full) <= DAY, "%s is %s", *key,
                  json_get_text(row, *key));
    cr_assert_str_eq(json_get_text(row, "speed_runs_out"), "now");
    cr_assert_str_eq(json_get_text(row_of(space, "pool", "annex"), "verdict"), "has room");
    AUTO_JSON json_t *far =
        json_of(HEADROOM("report", "headroom", declared, "--next", "3650d", "--json"));
    assert_near(json_get_figure(row_of(far, "pool", "array"), "load"), 0.5, 1e-3);
    assert_prints(HEADROOM("report", "headroom", declared, "--next", "20d", "--csv"), ",tight,");
}

Test(reports, a_forecast_is_made_only_from_before_the_period)
{
    const char *site = site_with_history();
    AUTO_JSON json_t *report = json_of(HEADROOM("report", "forecast", site, "--json"));
    const json_t *mail = row_of(report, "workload", "mail");
    assert_near(json_get_figure(mail, "forecast_iops"), 100, 0.01);
    assert_near(json_get_figure(mail, "error"), 0.5, 0.01);
    assert_near(json_get_figure(mail, "last_week_error"), 0.5, 1e-9);
    cr_assert_str_eq(json_get_text(mail, "verdict"), "too low");
    cr_assert_str_eq(json_get_text(row_of(report, "workload", "backup"), "verdict"), "sound");
    AUTO_JSON json_t *models = json_of(HEADROOM("report", "models", site, "--json"));
    cr_assert_lt(json_get_figure(row_of(models, "pool", "array"), "error"), 0.03);
    assert_near(json_get_figure(row_of(models, "pool", "array"), "busiest_seen"), 0.9, 0.03);
}

/* Its output on a terminal of that width. */
static const char *on_terminal(const char *setting, int columns, const char *report,
                               const char *site)
{
    const char *script = scratch_script(
        "run", text_of("stty cols %d; exec \"$PROGRAM\" report %s \"$SITE\"", columns, report));
    return output_of(run_program(
        (const char *const[]){"env", "-u", "COLUMNS", "-u", "NO_COLOR", "TERM=xterm", setting,
                              ("PROGRAM=" BIN_DIR "/headroom"), text_of("SITE=%s", site), "script",
                              "-qec", script, "/dev/null", NULL}));
}

static size_t widest_line(const char *text)
{
    size_t widest = 0;
    for (const char *line = text; *line; line = text_next_line(line)) {
        AUTO_FREE char *own = format_text("%.*s", (int)strcspn(line, "\r\n"), line);
        widest = text_width(own) > widest && !strstr(own, "\033[K") ? text_width(own) : widest;
    }
    return widest;
}

Test(reports, fit_a_terminal_and_have_colour_only_where_it_is_wanted)
{
    const char *site = site_with_history();
    assert_contains(on_terminal("NO_COLOR=", 120, "slo", site), "\033[31mmissed\033[0m");
    assert_lacks(output_of(HEADROOM("report", "slo", site)), "\033");
    for (const char *const *name =
             (const char *const[]){"slo", "headroom", "neighbours", "cost", NULL};
         *name; name++) {
        for (int columns = 30; columns <= 80; columns += 50) {
            const char *text = on_terminal("NO_COLOR=1", columns, *name, site);
            assert_lacks(text, "\033[0m");
            cr_assert_leq(widest_line(text), (size_t)columns, "%s", text);
        }
    }
}

Test(reports, a_bad_question_is_refused_with_its_cause)
{
    const char *site = site_with_history();
    assert_refused(HEADROOM("report", "neighbors", site), 2, "did you mean \"neighbours\"");
    assert_refused(HEADROOM("report", "slo", site, "--only", "order"), 2,
                   "did you mean \"orders\"");
    assert_refused(HEADROOM("report", "slo", site, "--from", "2026-06-01"), 2,
                   "they run from 2026-01-05");
    assert_refused(HEADROOM("report", "slo", site, "--from", "2026-01-08", "--to", "2026-01-07"), 2,
                   "not after its start");
    assert_refused(HEADROOM("report", "slo", site, "--from", "01/02/2026"), 2,
                   "from: \"01/02/2026\" is not a time");
    assert_refused(HEADROOM("report", "slo", site, "--last", "7d", "--from", "2026-01-08"), 2,
                   "do not go together");
    assert_refused(HEADROOM("report", "slo", site, "--csv", "--html"), 2,
                   "cannot be used together");
    assert_refused(HEADROOM("report", "headroom", site, "--last", "7d"), 2, "looks ahead");
    assert_refused(HEADROOM("report", "actions", site), 2, "only a server");
    assert_refused(HEADROOM("report", "slo", (SOURCE_DIR "/examples/small.yaml")), 2, "no samples");
}
