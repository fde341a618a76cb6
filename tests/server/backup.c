/* The steps of docs/operations.md, with the real pg_dump and pg_restore. */
#include <unistd.h>

#include "server/postgres_process.h"
#include "tests/rig/watching.h"
#include "tests/support/gate.h"

TestSuite(backup, .timeout = 300);

#define RUN(...) output_of(run_program(WORDS(__VA_ARGS__)))

/* Gives a viewer's token. It leaves samples both raw and only rolled up. */
static const char *fill(const Server *server)
{
    output_of(HEADROOM("apply", SMALL_SITE));
    send_samples(server, NULL, "workload,iops", "imported,7", (Beat){-70 * DAY, -69 * DAY, HOUR});
    send_samples(server, "kvm1", "workload,iops", "db,9", (Beat){-70 * DAY, -69 * DAY, 100});
    output_of(HEADROOM("retention", "--raw", "1s"));
    WAIT_UNTIL(sql_figure(server, "SELECT count(*) FROM samples") == 24);
    output_of(HEADROOM("retention", "--raw", "3d"));
    send_samples(server, "kvm1", "workload,iops", "db,3", (Beat){-60, 0, 10});
    output_of(HEADROOM("plan"));
    output_of(HEADROOM("reject", "1"));
    output_of(HEADROOM("plan"));
    AUTO_JSON json_t *made =
        json_of(HEADROOM("token", "create", "eyes", "--role", "viewer", "--json"));
    return text_of("%s", json_get_text(made, "token"));
}

static const char *all_that_it_says(const Server *server, const char *token, const char *folder)
{
    static const char *const routes[] = {"site", "plans/1", "plans/2", "agents", "audit"};
    const char *said = output_of(HEADROOM("token", "list", "--json"));
    for (size_t i = 0; i < COUNT_OF(routes); i++) {
        AUTO(http_reply_free)
        HttpReply reply = server_call(server, "GET", text_of("/api/v1/%s", routes[i]), NULL, token);
        cr_assert_eq(reply.status, 200, "%s", reply.body.data);
        said = text_of("%s%s", said, reply.body.data);
    }
    output_of(HEADROOM("export", scratch_path(folder)));
    return text_of("%s%s", said, text_in(scratch_path(text_of("%s/samples.csv", folder))));
}

static void assert_carries_on(const Server *server)
{
    assert_prints(HEADROOM("status"), "agents' samples for 3 days");
    send_samples(server, "kvm1", "workload,iops", "db,5", (Beat){-100 * DAY, -99 * DAY, HOUR});
    WAIT_UNTIL(!strstr(output_of(HEADROOM("retention")), "behind"));
    assert_prints(HEADROOM("plan"), "Plan 3:");
}

Test(backup, a_dump_of_a_running_server_restores_whole_into_another_database_or_a_new_private_one)
{
    const char *dump = scratch_path("headroom.dump");
    AUTO(server_stop) Server first = server_start("first", NULL);
    const char *token = fill(&first), *before = all_that_it_says(&first, token, "before");
    cr_assert_geq(count_of(before, ",db,"), 288 + 6);
    RUN("pg_dump", "--format=custom", "--file", dump, conninfo_of(&first, "postgres"));
    server_stop(&first);

    /* Its owner is no superuser, and not the role that made the dump. */
    AUTO(server_stop) Server host = server_start("host", NULL);
    server_sql(&host, "CREATE ROLE tenant LOGIN");
    server_sql(&host, "CREATE DATABASE external OWNER tenant");
    const char *external = text_of("%s user=tenant", conninfo_of(&host, "external"));
    RUN("pg_restore", "--no-owner", "--single-transaction", "--dbname", external, dump);
    AUTO(server_stop) Server moved = server_start("moved", external);
    cr_assert_str_eq(all_that_it_says(&moved, token, "after-move"), before);
    assert_carries_on(&moved);
    server_stop(&moved);
    server_stop(&host);

    const char *folder = scratch_path("restored"), *torn = scratch_path("torn.dump");
    RUN("dd", text_of("if=%s", dump), text_of("of=%s", torn), "bs=20k", "count=1");
    assert_refused(HEADROOMD("--data", folder, "--restore", SMALL_SITE), 2, "is not from pg_dump");
    assert_refused(HEADROOMD("--data", folder, "--restore", torn), 1, "nothing is restored");
    cr_assert_neq(access(scratch_path("restored/postgres"), F_OK), 0);
    output_of(HEADROOMD("--data", folder, "--restore", dump));
    assert_refused(HEADROOMD("--data", folder, "--restore", dump), 2, "holds a database already");
    AUTO(server_stop) Server restored = server_start("restored", NULL);
    cr_assert_str_eq(all_that_it_says(&restored, token, "after-restore"), before);
    assert_carries_on(&restored);
}

static int major_version(const Server *server)
{
    return (int)(sql_figure(server, "SHOW server_version_num") / 10000);
}

Test(backup, a_private_cluster_moves_to_a_newer_postgresql_and_the_old_one_is_left_whole)
{
    const char *newer = getenv("NEWER_POSTGRES"), *dump = scratch_path("headroom.dump");
    if (!newer || !*newer)
        cr_skip_test("it needs NEWER_POSTGRES, which scripts/test sets if micromamba is here and "
                     "other users can read the checkout");
    AUTO(server_stop) Server server = server_start("data", NULL);
    const char *token = fill(&server), *before = all_that_it_says(&server, token, "before");
    int old_version = major_version(&server);
    RUN("pg_dump", "--format=custom", "--file", dump, conninfo_of(&server, "postgres"));
    server_stop(&server);

    PostgresSetup older = {0};
    cr_assert(postgres_find_programs(scratch_path("data/postgres"), &older, &(Error){0}));
    setenv("HEADROOM_POSTGRES", newer, 1);
    assert_refused(HEADROOMD("--data", server.data), 1,
                   text_of("made by PostgreSQL %d,", old_version));
    RUN("mv", scratch_path("data/postgres"), scratch_path("data/postgres.old"));
    output_of(HEADROOMD("--data", server.data, "--restore", dump));
    server_start_again(&server);
    cr_assert_gt(major_version(&server), old_version);
    cr_assert_str_eq(all_that_it_says(&server, token, "after"), before);
    assert_carries_on(&server);
    server_stop(&server);

    setenv("HEADROOM_POSTGRES", older.programs, 1);
    free(older.programs);
    assert_refused(HEADROOMD("--data", server.data), 1, text_of("has %d", old_version));
    RUN("mv", scratch_path("data/postgres"), scratch_path("data/postgres.newer"));
    RUN("mv", scratch_path("data/postgres.old"), scratch_path("data/postgres"));
    server_start_again(&server);
    cr_assert_str_eq(all_that_it_says(&server, token, "back"), before);
}

Test(backup, a_folder_without_postgresqls_programs_is_refused)
{
    setenv("HEADROOM_POSTGRES", scratch_folder("empty"), 1);
    assert_refused(HEADROOMD("--data", scratch_path("data")), 2, "HEADROOM_POSTGRES: cannot run");
    cr_assert_neq(access(scratch_path("data/postgres"), F_OK), 0);
}
