#include "common/sample_csv.h"
#include "server/store/inputs.h"
#include "tests/rig/server.h"

TestSuite(samples, .timeout = 180);

/* Changes if any row is written, even with the same figures. */
#define FINGERPRINT                                                                                \
    "SELECT md5(string_agg(xmin::text || s::text, '' ORDER BY series, time) ||"                    \
    " (SELECT revision FROM inputs)) FROM samples s"

static char *stored_csv(const Server *server)
{
    AUTO(db_close) Db db = {.conninfo = conninfo_of(server, "postgres")};
    AUTO(samples_free) SampleSet samples = {0};
    Error error;
    cr_assert(db_open(&db, &error) && load_samples(&db, NO_TIME, &samples, &error), "%s",
              error.message);
    Buffer csv = {0};
    sample_csv_write(&samples, &csv);
    return buffer_take(&csv);
}

Test(samples, they_go_into_monthly_partitions_and_loading_them_twice_changes_nothing)
{
    AUTO(server_stop) Server server = server_start("data", NULL);
    const char *history = generated_history("history.csv", "2026-01-05T00:00:00Z");
    assert_prints(HEADROOM("import", history, "--json"), "\"stored\": 20160");
    cr_assert_str_eq(
        server_sql(&server,
                   "SELECT string_agg(DISTINCT tableoid::regclass::text, ' ') FROM samples")
            .text,
        "samples_2025_11 samples_2025_12 samples_2026_01");
    Phrase before = server_sql(&server, FINGERPRINT);
    assert_prints(HEADROOM("import", history), "all were there already");
    cr_assert_str_eq(server_sql(&server, FINGERPRINT).text, before.text);
    assert_prints(HEADROOM("status"), "20,160 of 5 workloads, 24 Nov 2025 to 4 Jan 2026");

    AUTO(run_free) Run from_file = HEADROOM("forecast", history, "--json");
    assert_prints(HEADROOM("forecast", "--json"), from_file.out);
}

Test(samples, every_figure_and_any_name_comes_back_exactly)
{
    AUTO(server_stop) Server server = server_start("data", NULL);
    static const char csv[] =
        "time,workload,component,pool,iops,read_iops,write_iops,read_bytes_per_second,"
        "write_bytes_per_second,latency_ms,concurrency,sequential,cache_hit,limit_iops,throttled,"
        "copy_read_bytes_per_second,copy_write_bytes_per_second\n"
        "2026-01-05T00:00:00Z,\"x'); DROP TABLE samples; -- \\N \"\"é\"\", %s\",,\\.,"
        "3,1,2,4,5,0.123456789012345,7,0.25,0.5,9,1,,\n"
        "2026-01-05T00:00:00Z,,\\.,,0,,,,,,,,,,,11,12\n";
    assert_prints(HEADROOM("import", scratch_file("odd.csv", csv)), "2 samples of 1 workload");
    AUTO_FREE char *stored = stored_csv(&server);
    cr_assert_str_eq(stored, csv);
    assert_prints(HEADROOM("forecast", "--workload", "x'); DROP TABLE samples; -- \\N \"é\", %s"),
                  "DROP TABLE");
}

Test(samples, a_later_load_corrects_figures_and_keeps_those_that_it_lacks)
{
    AUTO(server_stop) Server server = server_start("data", NULL);
    assert_prints(HEADROOM("import", scratch_file("a.csv", "time,workload,pool,iops,sequential\n"
                                                           "2026-01-05T00:00:00Z,a,p,1,0.5\n")),
                  "Imported 1 sample");
    assert_prints(HEADROOM("import", scratch_file("b.csv", "time,workload,iops\n"
                                                           "2026-01-05T00:00:00Z,a,2\n")),
                  "Imported 1 sample");
    AUTO_FREE char *stored = stored_csv(&server);
    assert_contains(stored, "\n2026-01-05T00:00:00Z,a,p,2,0.5\n");
    assert_prints(HEADROOM("status"), "Samples   1 of 1 workload");
}

Test(samples, one_bad_file_stores_none_and_a_site_goes_in_with_its_history_or_not_at_all)
{
    AUTO(server_stop) Server server = server_start("data", NULL);
    const char *good = scratch_file("good.csv", "time,workload,iops\n2026-01-05T00:00:00Z,a,1\n");
    const char *bad = scratch_file("history.csv", "time,workload,iops\nyesterday,a,1\n");
    const char *site = scratch_file(
        "site.yaml", "history: history.csv\npools: [{name: p}]\nworkloads: [{name: b, pool: p}]\n");
    assert_refused(HEADROOM("import", good, bad), 2, "history.csv:2:");
    assert_refused(HEADROOM("apply", site), 2, "history.csv:2:");
    /* This one gets as far as the database. */
    AUTO(buffer_free) Buffer ages = {0};
    buffer_add(&ages, "time,workload,iops\n");
    for (int month = 0; month < 400; month++)
        buffer_format(&ages, "%d-%02d-01T00:00:00Z,a,1\n", 1980 + month / 12, 1 + month % 12);
    scratch_file("history.csv", ages.data);
    assert_refused(HEADROOM("apply", site), 2, "different months");
    scratch_file("history.csv", "time,workload,iops\n1970-01-01T00:10:00+01:00,a,1\n");
    assert_refused(HEADROOM("apply", site), 2,
                   "a has a sample at 1969-12-31T23:10:00Z, before 1970");
    assert_prints(HEADROOM("status"), "Site      none\nSamples   none\n");

    cr_assert(rename(good, bad) == 0);
    assert_prints(HEADROOM("apply", site), "the site has no workload for the samples of a");
    assert_prints(HEADROOM("apply", site), "The site is unchanged");
    assert_prints(HEADROOM("status"), "there are no samples of b");
}

Test(samples, one_sample_from_the_future_stores_none)
{
    AUTO(server_stop) Server server = server_start("data", NULL);
    AUTO(http_reply_free)
    HttpReply reply = server_call(&server, "POST", "/api/v1/samples",
                                  "time,workload,iops\n2026-01-05,a,1\n2962-01-05,a,1\n", NULL);
    cr_assert_eq(reply.status, 400);
    assert_contains(reply.body.data, "samples:3: time \\\"2962-01-05\\\" is in the future");
    assert_prints(HEADROOM("status"), "Samples   none\n");
}

Test(samples, models_are_refined_unasked_as_samples_arrive_and_stored_with_their_error)
{
    static const char error_sql[] = "SELECT body -> 'components' -> 0 ->> 'error' FROM models";
    AUTO(server_stop) Server server = server_start("data", NULL);
    assert_prints(HEADROOM("apply", DEMO_SITE), "Applied");
    assert_prints(HEADROOM("model"), "no spec and no measured latency");
    cr_assert_str_empty(server_sql(&server, error_sql).text);
    assert_prints(HEADROOM("import", generated_history("history.csv", NULL)), "Imported");
    WAIT_UNTIL(*server_sql(&server, error_sql).text);
    assert_near(strtod(server_sql(&server, error_sql).text, NULL), 0.025, 0.8);
    assert_prints(HEADROOM("status"), "Models    2 measured");
}
