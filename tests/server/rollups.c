/* Five-minute and hourly rows, and how long each kind of row is kept. */
#include "common/sample_csv.h"
#include "planner/forecast/forecast.h"
#include "server/store/inputs.h"
#include "server/store/sample_rows.h"
#include "tests/rig/watching.h"

TestSuite(rollups, .timeout = 300);

#define MARCH ((Time)1740960000) /* Monday 3 March 2025 */
#define ALL_ROLLED "SELECT count(unrolled_from) = 0 FROM series"

#define assert_sql(server, sql, expected) cr_assert_str_eq(server_sql(server, sql).text, expected)
#define WAIT_FOR_SQL(server, sql) WAIT_UNTIL(text_equal(server_sql(server, sql).text, "t"))

static const char *token_of(const char *host)
{
    AUTO_JSON json_t *reply = json_of(HEADROOM("enroll", host, "--json"));
    return text_of("%s", json_get_text(reply, "token"));
}

/* `figures` are the IOPS and the latency. A NULL token imports. Gives how many were stored. */
static size_t put(const Server *server, const char *token, const char *workload, Beat beat,
                  const char *figures)
{
    AUTO(buffer_free) Buffer csv = {0};
    buffer_add(&csv, "time,workload,iops,latency_ms\n");
    for (Time at = beat.from; at < beat.to; at += beat.every)
        buffer_format(&csv, "%s,%s,%s\n", time_rfc3339(MARCH + at).text, workload, figures);
    AUTO(http_reply_free)
    HttpReply reply = server_call(
        server, "POST", token ? "/api/v1/agent/samples" : "/api/v1/samples", csv.data, token);
    AUTO_JSON json_t *json = json_parse(reply.body.data, reply.body.length, &(Error){0});
    cr_assert_eq(reply.status, 200, "%s", reply.body.data);
    return json_get_count(json, "stored");
}

static Db connect_to(const Server *server)
{
    Db db = {.conninfo = conninfo_of(server, "postgres")};
    Error error;
    cr_assert(db_open(&db, &error), "%s", error.message);
    return db;
}

/* As if another server were at it, until this is closed. */
static Db hold_up_rolling(const Server *server)
{
    Db db = connect_to(server);
    cr_assert(db_run(&db, "SELECT pg_advisory_lock(x'726f6c6c'::int, 0)", &(Error){0}));
    return db;
}

static SampleSet read_within(const Server *server, size_t most_rows)
{
    AUTO(db_close) Db db = connect_to(server);
    SampleSet samples = {0};
    Error error;
    cr_assert(db_run(&db, SQL_BEGIN_READING, &error) &&
                  read_samples(&db, NO_TIME, most_rows, &samples, &error),
              "%s", error.message);
    return samples;
}

static const char *as_plans_read(const Server *server)
{
    AUTO(samples_free) SampleSet samples = read_within(server, ROWS_FOR_A_PLAN);
    AUTO(buffer_free) Buffer csv = {0};
    for (size_t i = 0; i < samples.count; i++) /* a mean of means is rounded differently */
        samples.items[i].concurrency = sample_tidy(samples.items[i].concurrency);
    sample_csv_write(&samples, &csv);
    return text_of("%s", csv.data);
}

static const char *exported(const char *folder, const char *file)
{
    output_of(HEADROOM("export", scratch_path(folder)));
    return text_in(scratch_path(text_of("%s/%s", folder, file)));
}

#define FIRST_ROW(table)                                                                           \
    "SELECT concat_ws(' ', count, iops, round(latency_ms::numeric, 2), peak_iops, "                \
    "peak_latency_ms)"                                                                             \
    " FROM " table " ORDER BY time LIMIT 1"

Test(rollups, rows_keep_peaks_and_count_each_late_repeated_or_corrected_sample_once)
{
    AUTO(server_stop) Server server = server_start("data", NULL);
    const char *token = token_of("kvm1");
    put(&server, token, "db", (Beat){0, 280, 10}, "100,1");
    put(&server, token, "db", (Beat){600, 890, 10}, "400,2");
    put(&server, token, "db", (Beat){20 * DAY, 20 * DAY + 10, 10}, "1,1");
    WAIT_FOR_SQL(&server, ALL_ROLLED);
    assert_sql(&server, FIRST_ROW("samples_5m"), "28 100 1.00 100 1");

    AUTO(db_close) Db other = hold_up_rolling(&server);
    cr_assert_eq(put(&server, token, "db", (Beat){0, 300, 10}, "100,1"), 2);
    cr_assert_eq(put(&server, token, "db", (Beat){50, 60, 10}, "3100,31"), 1);
    cr_assert_eq(put(&server, token, "db", (Beat){890, 900, 10}, "400,2"), 1);
    const char *before = as_plans_read(&server);
    assert_contains(before, "\n2025-03-03T00:00:00Z,db,300,6.83333");
    assert_prints(HEADROOM("retention"), "Rolling up is behind for 1 series");
    db_close(&other);
    WAIT_FOR_SQL(&server, ALL_ROLLED);
    assert_sql(&server, FIRST_ROW("samples_5m"), "30 200 16.50 3100 31");
    assert_sql(&server, FIRST_ROW("samples_1h"), "60 300 6.83 3100 31");
    assert_sql(&server,
               "SELECT busiest_iops || ' ' || busiest_minute FROM samples_1h ORDER BY time",
               "400 10");
    cr_assert_str_eq(as_plans_read(&server), before);
}

Test(rollups, history_read_in_parts_is_the_same_as_read_whole)
{
    static const char text[] = "{pools: [{name: p}], workloads: [{name: db, pool: p},"
                               " {name: \"o'ld {1}\", pool: p}, {name: unsampled, pool: p}]}";
    AUTO(server_stop) Server server = server_start("data", NULL);
    put(&server, token_of("kvm1"), "db", (Beat){0, 4 * HOUR, 60}, "100,1");
    put(&server, token_of("kvm2"), "db", (Beat){HOUR, 4 * HOUR, 60}, "50,2");
    put(&server, NULL, "o'ld {1}", (Beat){7, 600, 60}, "5,1");
    AUTO(db_close) Db db = connect_to(&server);
    AUTO(samples_free) SampleSet whole = read_within(&server, ROWS_FOR_A_PLAN);
    AUTO(site_free) Site site;
    Error error;
    cr_assert(site_parse(text, strlen(text), "site", &site, &error));
    for (size_t i = 0; i < site.workload_count; i++) {
        AUTO(samples_free) SampleSet part = {0};
        cr_assert(load_samples_of(&db, &site, i, 1, &part, &error), "%s", error.message);
        SampleRun run = samples_of(&whole, site.workloads[i].name, false);
        cr_assert(part.count == run.count && (run.count > 0) == (i < 2));
        for (size_t k = 0; k < run.count; k++)
            cr_assert(part.items[k].time == run.items[k].time &&
                      part.items[k].iops == run.items[k].iops);
    }
}

Test(rollups, samples_go_only_once_rolled_up_and_imports_beside_them_stay)
{
    AUTO(server_stop) Server server = server_start("data", NULL);
    const char *token = token_of("kvm1");
    AUTO(db_close) Db other = hold_up_rolling(&server);
    put(&server, token, "db", (Beat){0, 200, 10}, "100,1");
    put(&server, NULL, "old", (Beat){7, 600, 60}, "5,1");
    put(&server, token, "db", (Beat){2 * DAY, 2 * DAY + 1, 10}, "1,1");
    const char *before = as_plans_read(&server);
    assert_prints(HEADROOM("status"), "agents' samples for 7 days, five-minute rows for 90 days");
    server_sql(&server, "UPDATE stocks SET created = created - interval '8 days'");
    assert_sql(&server, "SELECT count(*) FROM drop_expired_stock()", "0");
    db_close(&other);
    WAIT_FOR_SQL(&server, "SELECT count(*) = 10 FROM samples");
    cr_assert_str_eq(as_plans_read(&server), before);
    assert_prints(HEADROOM("audit"), "dropped the raw rows from 2025-03-01 until 2025-04-01");

    /* A spool that is sent again, with ten samples that had not come. */
    cr_assert_eq(put(&server, token, "db", (Beat){0, 300, 10}, "400,1"), 10);
    assert_contains(as_plans_read(&server), "\n2025-03-03T00:00:00Z,db,200,1,");
    output_of(HEADROOM("retention", "--raw", "1s"));
    WAIT_FOR_SQL(&server, "SELECT count(*) = 10 FROM samples");
    cr_assert_eq(put(&server, token, "db", (Beat){0, 300, 10}, "400,1"), 0);
    const char *csv = exported("first", "samples.csv");
    assert_contains(csv, "\n2025-03-03T00:00:00Z,db,,,200,");
    cr_assert_eq(count_of(csv, ",old,"), 10);
    assert_contains(text_in(scratch_path("first/peaks.jsonl")), "\"peak_iops\": 400");

    output_of(HEADROOM("retention", "--five-minute", "1s", "--imported", "1s"));
    WAIT_FOR_SQL(&server, "SELECT bool_and(is_dropped = (tier <> 'hourly')) FROM stocks");
    assert_sql(&server, "SELECT sum(count) FROM samples_1h", "41");
    csv = as_plans_read(&server);
    assert_contains(csv, "\n2025-03-03T00:00:00Z,db,200,1,");
    assert_contains(csv, "\n2025-03-03T00:00:00Z,old,5,1,");
    cr_assert_eq(count_of(exported("second", "samples.csv"), "\n2025-"), 3);
}

Test(rollups, two_servers_that_are_killed_at_it_roll_up_each_sample_once)
{
    AUTO(server_stop) Server owner = server_start("owner", NULL);
    AUTO_FREE char *conninfo = copy_text(conninfo_of(&owner, "postgres"));
    AUTO(server_stop) Server second = server_start("second", conninfo);
    const char *token = token_of("kvm1");
    for (Time round = 0; round < 3; round++) {
        put(&second, token, "db", (Beat){20 * round, 2 * DAY, 60}, text_of("%d,1", 1 << round));
        WAIT_FOR_SQL(&owner, text_of("SELECT sum(count) > %d FROM samples_5m", (int)round * 2880));
        Server *victim = round == 1 ? &owner : &second;
        server_kill(victim);
        server_start_again(victim);
        WAIT_UNTIL(status_of(server_call(&second, "GET", "/healthz", NULL, "")) == 200);
    }
    WAIT_FOR_SQL(&owner, ALL_ROLLED);
    for (const char *const *table = (const char *const[]){"5m", "1h", NULL}; *table; table++)
        assert_sql(
            &owner,
            text_of("SELECT sum(count) || ' ' || round(sum(count * iops)) FROM samples_%s", *table),
            "8640 20160");
}

Test(rollups, a_forecast_from_hourly_rows_alone_sees_a_burst_of_five_minutes)
{
    AUTO(server_stop) Server server = server_start("data", NULL);
    const char *token = token_of("kvm1");
    put(&server, token, "db", (Beat){0, 5 * DAY, 5 * MINUTE}, "100,1");
    put(&server, token, "db", (Beat){2 * HOUR + 20 * MINUTE, 5 * DAY, DAY}, "1300,1");
    WAIT_FOR_SQL(&server, ALL_ROLLED);
    AUTO(samples_free) SampleSet samples = read_within(&server, 200);
    cr_assert(samples.count > 5 * 24 && samples.count <= 200, "%zu", samples.count);
    AUTO(forecast_free) Forecast forecast;
    forecast_demand(samples_of(&samples, "db", false),
                    &(ForecastRequest){MARCH + 5 * DAY, HOUR, 24, .peaks = true}, &forecast);
    assert_near(forecast.median[2], 1300, 0.1);
    assert_near(forecast.median[3], 100, 0.1);
}

Test(rollups, agents_get_a_partition_a_day_and_retention_refuses_what_makes_no_sense)
{
    AUTO(server_stop) Server server = server_start("data", NULL);
    send_samples(&server, "kvm1", "workload,iops", "db,1", (Beat){HOUR, HOUR + 1, 1});
    assert_sql(&server,
               "SELECT tableoid::regclass::text ~ '^samples_\\d{4}_\\d\\d_\\d\\d$' FROM samples",
               "t");
    assert_refused(HEADROOM("retention", "--raw", "7"), 2, "raw: ");
    AUTO(run_free)
    Run on_terminal = run_program((const char *const[]){
        "script", "--quiet", "--return", "--command",
        ("'" BIN_DIR "/headroom' retention --imported 6m"), "/dev/null", NULL});
    cr_assert(on_terminal.status == 2 && strstr(on_terminal.out, "is in minutes"));
    assert_refused(HEADROOM("retention", "--hourly", "0d"), 2, "hourly: \"0d\" is not from 1s");
    assert_refused(HEADROOM("retention", "--imported", "1d", "--raw", "forever"), 2,
                   "five_minute rows must be kept at least as long as raw ones");
    assert_sql(&server, "SELECT string_agg(keep_seconds::text, ' ' ORDER BY place) FROM retention",
               "604800 7776000");
    assert_prints(HEADROOM("retention", "--raw", "forever", "--five-minute", "forever"), "ever");
    assert_prints(HEADROOM("status"), "Kept      all, for ever");
    assert_prints(HEADROOM("audit"), "set raw rows to be kept for ever");
}

Test(rollups, an_agent_does_not_wait_for_an_import)
{
    AUTO(server_stop) Server server = server_start("data", NULL);
    const char *token = token_of("kvm1");
    AUTO(db_close) Db importer = connect_to(&server);
    cr_assert(inputs_begin_change(&importer, &(Error){0}));
    cr_assert_eq(put(&server, token, "db", (Beat){0, 20, 10}, "1,1"), 2);
}
