/* What each server spends on a whole site, however many servers there are. */
#include <unistd.h>

#include "server/execute/executor.h"
#include "server/execute/world.h"
#include "server/store/schema.h"
#include "tests/bench/figures.h"
#include "tests/rig/databases.h"

TestSuite(scale, .timeout = 900);

enum { WORKLOADS_ON_A_HOST = 20, WORKLOADS_IN_A_POOL = 100, REPEATS = 5 };

/* The reports are made up, with the keys that a gate's workloads have under live control. */
static const char reports[] =
    "INSERT INTO agents (name, token_digest, seen, report)"
    "SELECT 'h' || w / $2::int, 'h' || w / $2::int, now() + interval '1 hour', "
    "json_build_object('format', 1,"
    "    'workloads', json_agg(json_build_object('name', 'w' || w, 'backend', 'gate', 'present', "
    "true,"
    "    'throttle', true, 'iops', 101.5, 'latency_ms', 1.25, 'used_bytes', 1e10, 'demand', 0.5,"
    "    'reading', json_build_object('seconds', 5, 'until', 1800000000, 'iops', 101.5,"
    "        'read_iops', 70.5, 'bytes_per_second', 415744, 'sequential', 0.1, 'outstanding', 0.5,"
    "        'latency_ms', 1.25, 'latency_p99_ms', 4.5, 'throttled', 0))))"
    "FROM generate_series(0, $1::int - 1) w GROUP BY w / $2::int ON CONFLICT DO NOTHING";

static void lay_site(Db *db, size_t workloads)
{
    AUTO(buffer_free) Buffer site = {0};
    Error error;
    buffer_add(&site, "pools:\n");
    for (size_t i = 0; i < workloads / WORKLOADS_IN_A_POOL; i++)
        buffer_format(&site, "- {name: p%zu}\n", i);
    buffer_add(&site, "workloads:\n");
    for (size_t i = 0; i < workloads; i++)
        buffer_format(&site, "- {name: w%zu, pool: p%zu, slo: {latency: 10ms}}\n", i,
                      i / WORKLOADS_IN_A_POOL);
    cr_assert(store_site(db, site.data, &(bool){0}, &error) &&
                  DB_RUN(db, &error, reports, integer_text((int64_t)workloads).text,
                         integer_text(WORKLOADS_ON_A_HOST).text),
              "%s", error.message);
}

/* Processor time, of this process and its session, since the machine may be busy. */
static double spent_s(const Db *db)
{
    return cpu_seconds(getpid()) + cpu_seconds(PQbackendPID(db->connection));
}

static json_t *costs_of(Db *db, size_t workloads)
{
    Executor executor = EXECUTOR;
    Error error;
    lay_site(db, workloads);
    cr_assert(executor_pass(&executor, db, &error), "%s", error.message);
    double began_s = spent_s(db);
    for (int i = 0; i < REPEATS; i++)
        cr_assert(executor_pass(&executor, db, &error), "%s", error.message);
    double passed_s = spent_s(db);
    for (int i = 0; i < REPEATS; i++) {
        AUTO(world_free) World world = {0};
        cr_assert(world_load_with_site(db, &world, &error), "%s", error.message);
    }
    return json_pack("{s:f, s:f}", "executor_pass_s", (passed_s - began_s) / REPEATS,
                     "reading_reports_s", (spent_s(db) - passed_s) / REPEATS);
}

Test(scale, a_pass_and_a_reading_of_all_reports)
{
    AUTO(databases_stop) Databases databases = {0};
    databases_start(&databases);
    AUTO(db_close) Db db = {.conninfo = conninfo_from_port(DATABASE_PORT, "bench")};
    Error error;
    cr_assert(db_open(&db, &error) && schema_upgrade(&db, migrations, migration_count, &error),
              "%s", error.message);
    for (size_t workloads = 1000; workloads <= 10000; workloads *= 10)
        record(text_of("%zu", workloads), costs_of(&db, workloads));
}
