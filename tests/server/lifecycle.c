/* Starting, stopping, crashing, and the database underneath. */
#include <signal.h>
#include <sys/stat.h>

#include "server/postgres_process.h"
#include "server/store/schema.h"
#include "tests/rig/server.h"

TestSuite(lifecycle, .timeout = 180);

static bool is_healthy(const Server *server)
{
    return status_of(server_call(server, "GET", "/healthz", NULL, "")) == 200;
}

Test(lifecycle, the_private_cluster_is_unprivileged_on_a_socket_only_and_stops_with_the_server)
{
    Server server = server_start("data", NULL);
    struct stat status;
    cr_assert(stat(scratch_path("data/admin.token"), &status) == 0 && (status.st_mode & 077) == 0);
    cr_assert(stat(scratch_path("data/postgres/.s.PGSQL.5432"), &status) == 0);
    cr_assert(status.st_uid != 0 && (status.st_mode & 077) == 0);
    cr_assert_str_empty(server_sql(&server, "SHOW listen_addresses").text);
    pid_t postmaster = postmaster_of(&server);
    server_stop(&server);
    cr_assert(postmaster > 0 && kill(postmaster, 0) != 0);
}

Test(lifecycle, a_data_folder_may_have_a_long_odd_path)
{
    AUTO_FREE char *folder = format_text("it's a \"$folder\", and/%0120d", 7);
    AUTO(server_stop) Server server = server_start(folder, NULL);
    assert_prints(HEADROOM("apply", SMALL_SITE), "Applied");
}

static void assert_all_is_there(const char *plan_before, const char *forecast_before)
{
    assert_prints(HEADROOM("status"), "2 pools, 5 workloads");
    assert_prints(HEADROOM("status"), "20,160 of 5 workloads");
    assert_prints(HEADROOM("show", "1", "--json"), plan_before);
    assert_prints(HEADROOM("forecast", "--csv"), forecast_before);
}

Test(lifecycle, a_site_its_samples_and_an_approved_plan_survive_kill_9)
{
    AUTO(server_stop) Server server = server_start("data", NULL);
    assert_prints(HEADROOM("apply", DEMO_SITE), "Applied");
    assert_prints(HEADROOM("import", generated_history("history.csv", NULL)), "20,160");
    assert_prints(HEADROOM("plan"), "headroom approve 1");
    assert_prints(HEADROOM("approve", "1"), "Plan 1 is approved.");
    AUTO(run_free) Run plan = HEADROOM("show", "1", "--json");
    AUTO(run_free) Run forecast = HEADROOM("forecast", "--csv");
    assert_contains(plan.out, "\"state\": \"approved\"");

    server_kill(&server);
    server_start_again(&server);
    assert_all_is_there(plan.out, forecast.out);

    /* PostgreSQL too, as in a power cut. */
    pid_t postmaster = postmaster_of(&server);
    cr_assert(postmaster > 0 && kill(postmaster, SIGKILL) == 0);
    server_kill(&server);
    server_start_again(&server);
    assert_all_is_there(plan.out, forecast.out);
}

/* Which of them writes last is a race, so a stand-in plays both, once, before the real one runs. */
Test(lifecycle, it_waits_for_leftover_processes_whatever_they_log)
{
    PostgresSetup real = {0};
    cr_assert(postgres_find_programs("", &real, &(Error){0}));
    const char *folder = scratch_folder("bin");
    cr_assert(symlink(text_of("%s/initdb", real.programs), scratch_path("bin/initdb")) == 0);
    const char *stand_in = scratch_script(
        "bin/postgres",
        text_of("[ -e \"$2/tried\" ] && exec '%s/postgres' \"$@\"\n"
                "touch \"$2/tried\"\n"
                "echo 'FATAL:  pre-existing shared memory block (key 1, ID 2) is still in use'\n"
                "echo 'FATAL:  could not send data to client'\n"
                "exit 1",
                real.programs));
    free(real.programs);
    cr_assert(!chmod(scratch_path(""), 0711) && !chmod(folder, 0755) && !chmod(stand_in, 0755));
    setenv("HEADROOM_POSTGRES", folder, 1);
    AUTO(server_stop) Server server = server_start("data", NULL);
    cr_assert(is_healthy(&server) && access(scratch_path("data/postgres/tried"), F_OK) == 0);
}

Test(lifecycle, a_postgres_that_dies_is_started_again)
{
    AUTO(server_stop) Server server = server_start("data", NULL);
    assert_prints(HEADROOM("apply", SMALL_SITE), "Applied");
    pid_t first = postmaster_of(&server);
    cr_assert(first > 0 && kill(first, SIGKILL) == 0);
    WAIT_UNTIL(postmaster_of(&server) != first && is_healthy(&server));
    assert_prints(HEADROOM("status"), "2 pools, 4 workloads");
}

Test(lifecycle, a_creation_that_was_cut_short_is_done_again)
{
    cr_assert(mkdir(scratch_path("data"), 0700) == 0);
    cr_assert(mkdir(scratch_path("data/postgres.new"), 0700) == 0);
    scratch_file("data/postgres.new/PG_VERSION", "15\n");
    AUTO(server_stop) Server server = server_start("data", NULL);
    cr_assert(is_healthy(&server));
}

Test(lifecycle, two_servers_can_share_an_existing_database_and_say_when_it_is_gone)
{
    AUTO(server_stop) Server owner = server_start("owner", NULL);
    server_sql(&owner, "CREATE DATABASE elsewhere");
    AUTO_FREE char *conninfo = copy_text(conninfo_of(&owner, "elsewhere"));
    AUTO(server_stop) Server first = server_start("first", conninfo);
    assert_prints(HEADROOM("apply", SMALL_SITE), "Applied");
    AUTO(server_stop) Server second = server_start("second", conninfo);
    assert_prints(HEADROOM("plan"), "Plan 1:");
    cr_assert(postmaster_of(&first) == 0 && postmaster_of(&second) == 0);
    cr_assert_str_eq(server_sql(&owner, "SELECT count(*) FROM sites").text, "0");

    server_stop(&owner);
    cr_assert_eq(status_of(server_call(&second, "GET", "/healthz", NULL, "")), 503);
    assert_refused(HEADROOM("plans"), 1, "headroom: cannot reach the database: ");
}

static void assert_one_line(Run run, const char *start)
{
    cr_assert(text_starts_with(run.err, start) && !strchr(run.err, '\n')[1], "%s", run.err);
    assert_refused(run, 1, start);
}

Test(lifecycle, an_unreachable_server_or_database_gives_one_line)
{
    Server server = server_start("data", NULL);
    server_stop(&server);
    assert_one_line(HEADROOM("status"), "headroom: cannot reach the server at http://127.0.0.1:");
    assert_one_line(HEADROOMD("--data", server.data, "--listen", "127.0.0.1:0", "--database",
                              conninfo_of(&server, "postgres")),
                    "headroomd: cannot reach the database: ");
}

Test(lifecycle, a_port_or_a_folder_that_is_taken_is_refused)
{
    AUTO(server_stop) Server server = server_start("data", NULL);
    assert_refused(
        HEADROOMD("--data", scratch_path("other"), "--listen", server.url.text + strlen("http://")),
        1, "cannot listen on");
    assert_refused(HEADROOMD("--data", server.data, "--listen", "127.0.0.1:0"), 1,
                   "another headroomd is using");
    assert_refused(HEADROOMD("--data", server.data, "--listen", "7461"), 2, "--listen \"7461\"");
    cr_assert(is_healthy(&server));
}

Test(lifecycle, a_newer_schema_is_refused)
{
    Server server = server_start("data", NULL);
    server_sql(&server, "INSERT INTO schema_migrations (version, file) VALUES (999, 'future')");
    server_stop(&server);
    assert_refused(HEADROOMD("--data", server.data, "--listen", "127.0.0.1:0"), 1,
                   "schema 999, which is newer");
}

Test(lifecycle, migrations_are_numbered_and_apply_all_or_nothing)
{
    for (size_t i = 0; i < migration_count; i++)
        cr_assert_eq(strtoul(migrations[i].file, NULL, 10), i + 1);
    AUTO(server_stop) Server server = server_start("data", NULL);
    AUTO_FREE Migration *steps = copy_items(migrations, migration_count, sizeof *steps);
    size_t count = migration_count;
    PUSH(steps, count, (Migration){"good.sql", "CREATE TABLE novelty ()"});
    PUSH(steps, count, (Migration){"bad.sql", "SELECT 1 / 0"});
    AUTO(db_close) Db db = {.conninfo = conninfo_of(&server, "postgres")};
    Error error;
    cr_assert(db_open(&db, &error) && !schema_upgrade(&db, steps, count, &error));
    assert_contains(error.message, "schema/bad.sql");
    cr_assert_str_empty(server_sql(&server, "SELECT to_regclass('novelty')").text);
    cr_assert(schema_upgrade(&db, steps, count - 1, &error));
    cr_assert_str_eq(server_sql(&server, "SELECT to_regclass('novelty')").text, "novelty");
}
