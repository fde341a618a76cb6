/* How fast samples go in, beside psql's COPY; and what rolling them up and reading them costs. */
#include "server/store/inputs.h"
#include "tests/bench/figures.h"
#include "tests/bench/ingest/rows.h"
#include "tests/rig/fleet.h"

enum {
    ROUNDS = 3,
    WORKLOADS = 40,
    TICKS = DAY / SAMPLE_EVERY_S,
    ROWS = WORKLOADS * TICKS,
    TICKS_IN_A_REQUEST = 240,
    COPIED_SERIES = 1000000, /* and up: no row of `series` has these numbers */
};

static double seconds_through_api(const Server *server, size_t round, Time day)
{
    Phrase host = phrase("host%zu", round);
    const char *token = host_enroll(server, host.text);
    double seconds = 0;
    for (Time first = 0; first < TICKS; first += TICKS_IN_A_REQUEST) {
        AUTO(buffer_free) Buffer csv = {0};
        buffer_add(&csv, ROWS_HEADER);
        for (Time tick = first; tick < first + TICKS_IN_A_REQUEST; tick++)
            for (size_t i = 0; i < WORKLOADS; i++)
                add_row(&csv, phrase("%s-%zu", host.text, i).text, i, day + tick * SAMPLE_EVERY_S);
        double began = monotonic_seconds();
        cr_assert_eq(
            status_of(server_call(server, "POST", "/api/v1/agent/samples", csv.data, token)), 200);
        seconds += monotonic_seconds() - began;
    }
    return seconds;
}

/* The same rows, in one COPY, with the series' numbers already looked up. */
static double seconds_through_psql(const Server *server, size_t round, Time day)
{
    AUTO(buffer_free) Buffer csv = {0};
    for (Time tick = 0; tick < TICKS; tick++)
        for (size_t i = 0; i < WORKLOADS; i++)
            add_row(&csv, phrase("%zu", COPIED_SERIES + round * WORKLOADS + i).text, i,
                    day + tick * SAMPLE_EVERY_S);
    const char *copy = text_of("\\copy samples (time,series," ROW_FIGURES ") FROM '%s' CSV",
                               scratch_file("rows.csv", csv.data));
    double began = monotonic_seconds();
    assert_prints(run_program((const char *const[]){"psql", "--no-psqlrc", "--command", copy,
                                                    conninfo_of(server, "postgres"), NULL}),
                  text_of("COPY %d", ROWS));
    return monotonic_seconds() - began;
}

static double rows_read_a_second(Db *db)
{
    AUTO(samples_free) SampleSet samples = {0};
    Error error;
    double began = monotonic_seconds();
    cr_assert(load_samples(db, NO_TIME, &samples, &error), "%s", error.message);
    return (double)samples.count / (monotonic_seconds() - began);
}

Test(ingest, rate, .timeout = 900)
{
    AUTO(server_stop) Server server = server_start("data", NULL);
    AUTO(db_close) Db db = {.conninfo = conninfo_of(&server, "postgres")};
    Time day = time_floor((Time)wall_seconds(), DAY) - 2 * DAY;
    Error error;
    /* Learning and rolling up would slow whichever came second, so they wait. */
    cr_assert(
        db_open(&db, &error) &&
        db_run(&db, "BEGIN; LOCK models; SELECT pg_advisory_lock(x'726f6c6c'::int, 0)", &error));
    double api_s = INFINITY, copy_s = INFINITY;
    for (size_t round = 0; round < ROUNDS; round++) {
        api_s = fmin(api_s, seconds_through_api(&server, round, day));
        copy_s = fmin(copy_s, seconds_through_psql(&server, round, day));
    }
    cr_assert_eq(sql_figure(&server, "SELECT count(*) FROM samples"), 2 * ROUNDS * ROWS);
    double began = monotonic_seconds();
    cr_assert(db_run(&db, "SELECT pg_advisory_unlock_all()", &error));
    while (sql_figure(&server, "SELECT count(unrolled_from) FROM series") > 0)
        sleep_seconds(0.5);
    double roll_s = monotonic_seconds() - began;
    cr_assert(db_run(&db, "COMMIT", &error));
    cr_assert_eq(sql_figure(&server, "SELECT sum(count) FROM samples_1h"), ROUNDS * ROWS);
    record("rate", json_pack("{s:f, s:f, s:f, s:f, s:f, s:f, s:f, s:f}", "api_per_s", ROWS / api_s,
                             "copy_per_s", ROWS / copy_s, "ratio", copy_s / api_s, "rolled_per_s",
                             ROUNDS * ROWS / roll_s, "read_per_s", rows_read_a_second(&db),
                             "five_minute_row_bytes", bytes_per_row(&server, "samples_5m"),
                             "hourly_row_bytes", bytes_per_row(&server, "samples_1h"),
                             "load_average", load_average()));
}
