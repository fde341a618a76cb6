/* The steps of docs/operations.md, with the real pg_dump and pg_restore. */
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
    output_of(HEADROOMD("--data", folder, "--restore", dump));
    assert_refused(HEADROOMD("--data", folder, "--restore", dump), 2, "holds a database already");
    AUTO(server_stop) Server restored = server_start("restored", NULL);
    cr_assert_str_eq(all_that_it_says(&restored, token, "after-restore"), before);
    assert_carries_on(&restored);
}
