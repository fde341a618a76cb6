/* Agents' tokens, and their samples on the way in and out. */
#include <time.h>

#include "common/files.h"
#include "server/execute/desired.h"
#include "server/store/inputs.h"
#include "tests/rig/fleet.h"
#include "tests/rig/wire.h"

TestSuite(agents, .timeout = 300);

static const char *enroll(const char *name)
{
    AUTO_JSON json_t *reply = json_of(HEADROOM("enroll", name, "--json"));
    return text_of("%s", json_get_text(reply, "token"));
}

static long send(const Server *server, const char *token, const char *csv)
{
    return status_of(server_call(server, "POST", "/api/v1/agent/samples", csv, token));
}

Test(agents, a_token_opens_only_the_agents_routes_and_only_until_it_is_revoked)
{
    static const char csv[] = "time,workload,iops\n2026-01-05T00:00:00Z,db,1\n";
    AUTO(server_stop) Server server = server_start("data", NULL);
    const char *replaced = enroll("kvm1"), *token = enroll("kvm1");
    cr_assert_eq(send(&server, token, csv), 200);
    cr_assert_eq(send(&server, replaced, csv), 401);
    cr_assert_eq(send(&server, NULL, csv), 401);
    cr_assert_eq(status_of(server_call(&server, "GET", "/api/v1/plans", NULL, token)), 401);
    cr_assert_eq(status_of(server_call(&server, "POST", "/api/v1/agent/report",
                                       "{\"format\": 1, \"version\": \"\\u001b[2J\"}", token)),
                 400);
    cr_assert_eq(
        sql_figure(&server, text_of("SELECT count(*) FROM agents a WHERE a::text ~ '%s'", token)),
        0);
    assert_prints(HEADROOM("revoke", "kvm1"), "no longer works");
    cr_assert_eq(send(&server, token, csv), 401);
    assert_refused(HEADROOM("revoke", "kvm2"), 2, "there is no agent \"kvm2\"");
}

static size_t spooled_rows(void)
{
    AUTO(sentences_free) Sentences files = folder_list(scratch_path("host/spool"), ".csv");
    size_t rows = 0;
    for (size_t i = 0; i < files.count; i++)
        rows += count_of(text_in(files.items[i]), "Z,");
    return rows;
}

Test(agents, samples_wait_on_disk_while_the_server_is_away_and_are_stored_once)
{
    AUTO(server_stop) Server server = server_start("data", NULL);
    agent_enroll(&server, "host", "pools: [{name: a, directory: .}]");
    pid_t agent = agent_start(&server, "host");
    server_stop(&server);
    WAIT_UNTIL(spooled_rows() >= 3);
    agent_stop(agent);
    size_t rows = spooled_rows();
    double stopped = floor(wall_seconds());
    /* As if it had been killed after sending a file, and before removing it. */
    AUTO(sentences_free) Sentences files = folder_list(scratch_path("host/spool"), ".csv");
    const char *first = text_in(files.items[0]);
    scratch_file("host/spool/0000000000000099.csv", first);
    server_start_again(&server);
    agent = agent_start(&server, "host");
    WAIT_UNTIL(spooled_rows() == 0);
    agent_stop(agent);
    const char *row = text_next_line(first);
    cr_assert_geq(of_samples(&server, "a", "count(*)",
                             text_of("used_bytes > 0 AND time BETWEEN '%.20s' AND to_timestamp(%f)",
                                     row, stopped)),
                  (double)rows);
    cr_assert_eq(of_samples(&server, "a", "count(DISTINCT time) - max(sample_count)", "true"), 0);
}

/* So many long names that every batch needs room on the server. */
static const char *many_pools(size_t count)
{
    AUTO(buffer_free) Buffer pools = {0};
    for (size_t i = 0; i < count; i++)
        buffer_format(&pools, "- {name: p%0190zu, directory: .}\n", i);
    return text_of("pools:\n%s", pools.data);
}

/* The time and name of each spooled row, as an array for SQL. */
static const char *spooled_keys(void)
{
    AUTO(sentences_free) Sentences files = folder_list(scratch_path("host/spool"), ".csv");
    AUTO(buffer_free) Buffer keys = {0};
    for (size_t i = 0; i < files.count; i++)
        for (const char *row = text_in(files.items[i]); *(row = text_next_line(row));)
            buffer_format(&keys, ",%.20s%.191s", row, strchr(row, 'p'));
    return text_of("{%s}", keys.data + 1);
}

Test(agents, under_overload_an_agent_is_pushed_back_and_delivers_everything_later)
{
    enum { POOLS = 160 };
    AUTO(server_stop) Server server = server_start("data", NULL);
    agent_enroll(&server, "host", many_pools(POOLS));
    int backlog = wire_begin_post(&server, "agent/samples", enroll("other"), 64 << 20);
    pid_t agent = agent_start(&server, "host");
    WAIT_UNTIL((wire_send(backlog, repeated("\n", 1024)),
                strstr(text_in(scratch_path("host.log")), "limit of 64 MiB of agents' samples") &&
                    spooled_rows() >= 2 * (size_t)POOLS));
    cr_assert_eq(kill(agent, SIGSTOP), 0);
    WAIT_UNTIL(strstr(text_in(text_of("/proc/%d/stat", (int)agent)), ") T "));
    size_t rows = spooled_rows();
    const char *stored = text_of(
        "SELECT count(*) FROM samples JOIN series ON id = series WHERE to_char(time AT TIME ZONE "
        "'UTC', 'YYYY-MM-DD\"T\"HH24:MI:SS\"Z\"') || name = ANY ('%s')",
        spooled_keys());
    cr_assert_eq(sql_figure(&server, stored), 0);
    close(backlog);
    cr_assert_eq(kill(agent, SIGCONT), 0);
    WAIT_UNTIL(spooled_rows() == 0);
    agent_stop(agent);
    cr_assert_eq(sql_figure(&server, stored), (double)rows);
}

Test(agents, hosts_are_added_up_and_older_samples_are_read_as_five_minute_means)
{
    static const char header[] = "time,workload,iops,latency_ms\n";
    AUTO(server_stop) Server server = server_start("data", NULL);
    Time recent = time(NULL) - MINUTE, old = time_floor(recent - DAY, HOUR);
    cr_assert_eq(
        send(&server, enroll("one"),
             text_of("%s%s,db,100,1\n%s,db,300,5\n%s,db,30,2\n", header, time_rfc3339(old).text,
                     time_rfc3339(old + 10).text, time_rfc3339(recent).text)),
        200);
    cr_assert_eq(
        send(&server, enroll("two"), text_of("%s%s,db,10,6\n", header, time_rfc3339(recent).text)),
        200);
    AUTO(db_close) Db db = {.conninfo = conninfo_of(&server, "postgres")};
    AUTO(samples_free) SampleSet samples = {0};
    Error error;
    cr_assert(db_open(&db, &error) && load_samples(&db, NO_TIME, &samples, &error));
    const Sample *items = samples.items;
    cr_assert_eq(samples.count, 2);
    cr_assert(items[0].time == old && items[0].iops == 200 && items[0].latency_ms == 4);
    cr_assert(items[1].time == recent && items[1].iops == 40 && items[1].latency_ms == 3);
}

Test(agents, a_limit_is_split_so_that_no_host_holds_what_another_needs)
{
    double shares[3];
    split_limit(900, (double[]){100, INFINITY, INFINITY}, shares, 3);
    cr_assert(shares[0] == 100 && shares[1] == 400 && shares[2] == 400);
    split_limit(900, (double[]){100, 300, 200}, shares, 3);
    cr_assert(shares[0] == 200 && shares[1] == 400 && shares[2] == 300);
}
