/* The server's rows of docs/limits.md, each on a server whose memory and time are capped. */
#include <sys/resource.h>

#include "common/files.h"
#include "server/api/admission.h"
#include "tests/rig/fleet.h"
#include "tests/rig/wire.h"
#include "tests/support/caps.h"

TestSuite(limits, .timeout = 300);

#define FORGED "0123456789abcdef0123456789abcdef0123456789abcdef0123456789abcdef"

static const char *admin;

static Server capped_server(size_t mebibytes)
{
    caps_prepare(mebibytes);
    Server server = server_start("data", NULL);
    caps_impose(server.pid, mebibytes, 20);
    admin = text_of("%.64s", text_in(scratch_path("data/admin.token")));
    return server;
}

static const char *token_from(Run run)
{
    AUTO_JSON json_t *reply = json_of(run);
    return text_of("%s", json_get_text(reply, "token"));
}

static const char *get(const char *path, const char *token)
{
    return text_of("GET /api/v1/%s HTTP/1.1\r\nAuthorization: Bearer %s\r\n\r\n", path, token);
}

static void assert_reply(int wire, int status, const char *part)
{
    const char *reply = wire_reply(wire);
    assert_contains(reply, text_of("HTTP/1.1 %d ", status));
    assert_contains(reply, part);
    cr_assert_eq(strstr(reply, "Retry-After: 1\r\n") != NULL, status == 429 || status == 503);
}

static void assert_answer(const Server *server, const char *request, int status, const char *part)
{
    AUTO_CLOSE int wire = wire_open(server, request);
    assert_reply(wire, status, part);
}

static void assert_post(const Server *server, const char *path, const char *body, const char *part)
{
    AUTO(http_reply_free) HttpReply reply = server_call(server, "POST", path, body, NULL);
    assert_contains(reply.body.data, part);
}

static void try_heads(const Server *server)
{
    static const char line[] = "GET /healthz HTTP/1.1\r\n";
    size_t padding = LARGEST_HEAD - strlen(line) - strlen("X: \r\n\r\n");
    assert_answer(server, text_of("%sX: %s\r\n\r\n", line, repeated("x", padding)), 200, "");
    assert_answer(server, text_of("%sX: %s\r\n\r\n", line, repeated("x", padding + 1)), 431,
                  "limit of 16 KiB");
    assert_answer(server, repeated("x", 1 << 20), 431, "limit of 16 KiB");
    assert_answer(server, text_of("%s%s\r\n", line, repeated("X: y\r\n", MOST_HEADERS)), 200, "");
    assert_answer(server, text_of("%s%s", line, repeated("X: y\r\n", MOST_HEADERS + 1)), 431,
                  "limit of 200");
}

/* No body is sent, so each answer comes from the head alone. */
static void try_declared_bodies(const Server *server)
{
    const char *viewer = token_from(HEADROOM("token", "create", "v", "--role", "viewer", "--json"));
    const char *agent = token_from(HEADROOM("enroll", "host", "--json"));
    assert_answer(server, wire_post("samples", "", SMALL_BODY + 1), 401, "WWW-Authenticate");
    assert_answer(server, wire_post("samples", FORGED, LARGEST_UPLOAD), 401, "needs");
    assert_answer(server, wire_post("samples", agent, LARGEST_UPLOAD), 401, "needs");
    assert_answer(server, wire_post("samples", viewer, LARGEST_UPLOAD), 403, "role operator");
    assert_answer(server, "POST /sign-in HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n", 413,
                  "limit of 32 KiB");
    assert_answer(server, wire_post("samples", admin, LARGEST_UPLOAD + 1), 413, "limit of 512 MiB");
    assert_answer(server, wire_post("agent/report", agent, LARGEST_MESSAGE + 1), 413,
                  "limit of 16 MiB");
    AUTO_CLOSE int first = wire_begin_post(server, "samples", admin, LARGEST_UPLOAD);
    int second = wire_begin_post(server, "site", admin, LARGEST_UPLOAD);
    assert_answer(server, wire_post("samples", admin, SMALL_BODY + 1), 503, "1 GiB of uploads");
    close(wire_begin_post(server, "samples", admin, SMALL_BODY));
    close(wire_begin_post(server, "agent/samples", agent, LARGEST_UPLOAD));
    close(second);
    WAIT_UNTIL(status_of(server_call(server, "POST", "/api/v1/samples", repeated("\n", 99999),
                                     NULL)) == 400);
    int reports[8];
    for (size_t i = 0; i < COUNT_OF(reports); i++)
        reports[i] = wire_begin_post(server, "agent/report", agent, LARGEST_MESSAGE);
    assert_answer(server, wire_post("agent/report", agent, 99999), 503, "128 MiB of reports");
    for (size_t i = 0; i < COUNT_OF(reports); i++)
        close(reports[i]);
    output_of(HEADROOM("revoke", "host"));
    assert_answer(server, get("agent/desired", agent), 401, "no agent has this token");
    assert_answer(server, wire_post("agent/samples", agent, LARGEST_UPLOAD), 401, "needs");
}

static void try_sent_bodies(const Server *server)
{
    const char *chunked = text_of("POST /api/v1/pause HTTP/1.1\r\nAuthorization: Bearer %s\r\n"
                                  "Transfer-Encoding: chunked\r\n\r\n",
                                  admin);
    const char *blank = repeated(" ", LARGEST_MESSAGE - 2);
    assert_post(server, "/api/v1/plans", text_of("{%s}", blank), "no site to plan for");
    assert_answer(server, text_of("%s1\r\n{\r\n1\r\n}\r\n0\r\n\r\n", chunked), 200, "paused");
    assert_answer(server, text_of("%sfffffff\r\n%s%s", chunked, blank, repeated(" ", 1 << 20)), 413,
                  "limit of 16 MiB");
    assert_post(server, "/api/v1/plans", text_of("[%s1]", repeated("1,", 199998)),
                "not a JSON obj");
    assert_post(server, "/api/v1/plans", text_of("[%s1]", repeated("{},", 4000000)),
                "limit of 200,000");
    assert_post(server, "/api/v1/plans", text_of("{\"window\": \"\\\"%s\"}", repeated(",", 200000)),
                "window");
    assert_post(server, "/api/v1/plans", repeated("[", 2049), "maximum parsing depth");
    assert_post(server, text_of("/api/v1/resume?why=%s", repeated("x", 1000)), "", "paused");
    assert_post(server, text_of("/api/v1/resume?why=%s", repeated("x", 1001)), "", "1000 bytes");
    assert_post(server, "/sign-in", text_of("x=%s", repeated("x", (16 << 10) - 2)), "not a token");
    assert_post(server, "/sign-in", text_of("x=%s", repeated("x", 16 << 10)), "limit of 16 KiB");
    AUTO(buffer_free) Buffer months = {0};
    for (int month = 0; month <= 360; month++)
        buffer_format(&months, "%d-%02d-01,w,1\n", 1990 + month / 12, 1 + month % 12);
    assert_post(server, "/api/v1/samples", text_of("time,workload,iops\n%s", months.data),
                "over 360");
    AUTO(http_reply_free)
    HttpReply report = server_call(server, "POST", "/api/v1/agent/report", repeated(",", 1000000),
                                   token_from(HEADROOM("enroll", "other", "--json")));
    assert_contains(report.body.data, "limit of 1,000,000");
}

Test(limits, a_request_that_is_too_large_is_refused_before_it_is_held)
{
    AUTO(server_stop) Server server = capped_server(128);
    try_heads(&server);
    try_sent_bodies(&server);
    try_declared_bodies(&server);
    /* One that is sent before the last is answered is judged in its turn. */
    AUTO_CLOSE int wire =
        wire_open(&server, text_of("%s%s%s", get("plans", admin), get("plans", FORGED),
                                   wire_post("samples", FORGED, LARGEST_UPLOAD)));
    assert_reply(wire, 200, "[]");
    assert_reply(wire, 401, "needs");
    assert_reply(wire, 401, "Connection: close");
}

Test(limits, strangers_make_way_and_slow_ones_are_sent_away)
{
    AUTO(server_stop) Server server = capped_server(128);
    AUTO_CLOSE int known = wire_begin_post(&server, "pause", admin, 2);
    const char *unfinished[] = {
        text_of("GET / HTTP/1.1\r\nX: %s", repeated("x", 16000)),
        text_of("POST /sign-in HTTP/1.1\r\nContent-Length: %d\r\n\r\n%s", SMALL_BODY,
                repeated("x", SMALL_BODY - 1)),
        text_of("%s%s", wire_post("samples", FORGED, LARGEST_UPLOAD), repeated("x", 60000))};
    int crowd[MOST_STRANGERS + 200];
    AUTO_CLOSE int silent = wire_open(&server, "");
    for (size_t i = 0; i < COUNT_OF(crowd); i++)
        crowd[i] = wire_open(&server, i < 200 ? unfinished[i % 3] : unfinished[i % 2]);
    assert_prints(HEADROOM("plans", "--json"), "[]");
    cr_assert_str_empty(wire_reply(silent));
    AUTO_CLOSE int slow = wire_open(&server, "GET /healthz HTTP/1.1\r\n");
    AUTO_CLOSE int stalled =
        wire_open(&server, "POST /sign-in HTTP/1.1\r\nContent-Length: 99\r\n\r\n");
    assert_reply(slow, 408, "the limit is 10 s");
    assert_reply(stalled, 408, "the limit is 10 s");
    wire_send(known, "{}");
    assert_reply(known, 200, "paused");
    for (size_t i = 0; i < COUNT_OF(crowd); i++)
        close(crowd[i]);
}

static void try_long_polls(const Server *server)
{
    const char *agent = token_from(HEADROOM("enroll", "host", "--json"));
    WAIT_UNTIL(status_of(server_call(server, "GET", "/api/v1/agent/desired", NULL, agent)) == 200);
    const char *poll = get(
        text_of("agent/desired?after=%s", server_sql(server, "SELECT version FROM agents").text),
        agent);
    int wires[500];
    for (size_t i = 0; i < COUNT_OF(wires); i++)
        wires[i] = wire_open(server, poll);
    assert_answer(server, get("plans", admin), 200, "[]");
    site_apply("{automation: {lease: 4s}, pools: [{name: a}], workloads: []}");
    for (size_t i = 0; i < COUNT_OF(wires); i++) {
        assert_reply(wires[i], 200, "lease_seconds");
        close(wires[i]);
    }
}

static size_t count_with_news(const int *wires, size_t count)
{
    size_t news = 0;
    for (size_t i = 0; i < count; i++)
        news += wire_has_news(wires[i]);
    return news;
}

static void try_full_lane(const Server *server)
{
    AUTO(db_close) Db db = {.conninfo = conninfo_of(server, "postgres")};
    Error error;
    cr_assert(db_open(&db, &error) && db_run(&db, "BEGIN; LOCK tokens", &error));
    int wires[MOST_WAITING + LANE_THREADS + 1];
    const char *request = get("tokens", admin);
    for (size_t i = 0; i < COUNT_OF(wires); i++) {
        wires[i] = wire_open(server, request);
        if (i + 1 == LANE_THREADS)
            WAIT_UNTIL(sql_figure(server, "SELECT count(*) FROM pg_locks WHERE NOT granted AND "
                                          "relation = 'tokens'::regclass") == LANE_THREADS);
    }
    WAIT_UNTIL(count_with_news(wires, COUNT_OF(wires)) == 1);
    for (size_t i = 0; i < COUNT_OF(wires); i++) {
        if (wire_has_news(wires[i])) {
            assert_reply(wires[i], 503, "limit of 1,024 requests");
            wire_send(wires[i], request);
            assert_reply(wires[i], 503, "too busy");
            close(wires[i]);
            wires[i] = -1;
        }
    }
    cr_assert(db_run(&db, "COMMIT", &error));
    for (size_t i = 0; i < COUNT_OF(wires); i++) {
        if (wires[i] >= 0)
            assert_reply(wires[i], 200, "[]");
        close_pointee(&wires[i]);
    }
}

static size_t descriptors_of(pid_t process)
{
    AUTO(sentences_free) Sentences open = folder_list(text_of("/proc/%d/fd", (int)process), "");
    return open.count;
}

/* The limit follows the descriptors that the server may have, so a test need not open 10,000. */
static void try_most_connections(const Server *server)
{
    int wires[200];
    rlim_t files = COUNT_OF(wires) + SPARE_DESCRIPTORS;
    WAIT_UNTIL(descriptors_of(server->pid) < SPARE_DESCRIPTORS);
    cr_assert_eq(prlimit(server->pid, RLIMIT_NOFILE, &(struct rlimit){files, files}, NULL), 0);
    for (size_t i = 0; i < COUNT_OF(wires); i++)
        wires[i] = wire_begin_post(server, "pause", admin, 2);
    assert_answer(server, get("plans", admin), 503, "limit of 200 connections");
    for (size_t i = 0; i < COUNT_OF(wires); i++)
        close(wires[i]);
    WAIT_UNTIL(status_of(server_call(server, "GET", "/healthz", NULL, "")) == 200);
}

Test(limits, many_may_wait_and_the_next_is_told_to_come_back)
{
    AUTO(server_stop) Server server = capped_server(128);
    try_long_polls(&server);
    try_full_lane(&server);
    try_most_connections(&server);
}

Test(limits, the_rate_allows_a_burst_and_then_a_steady_pace_for_each_token)
{
    AUTO(callers_free) Callers callers = {.rate = 1024};
    callers_add(&callers, "one", ROLE_AGENT, 0);
    callers_add(&callers, "two", ROLE_AGENT, 0);
    Caller *one = callers_find(&callers, "one", 0);
    size_t at_once = 0, a_second_later = 0;
    while (callers_count(&callers, one, 0))
        at_once++;
    while (callers_count(&callers, one, 1))
        a_second_later++;
    cr_assert(at_once == 10240 && a_second_later == 1024);
    cr_assert(callers_count(&callers, callers_find(&callers, "two", 1), 1));
    cr_assert(!callers_find(&callers, "three", 1) && !callers_find(&callers, "one", MINUTE));
}

Test(limits, a_token_that_is_over_its_rate_gets_429)
{
    assert_refused(HEADROOMD("--rate-limit", "0"), 2, "--rate-limit \"0\"");
    caps_prepare(128);
    pid_t pid = START("server", (BIN_DIR "/headroomd"), "--data", scratch_path("data"), "--listen",
                      "127.0.0.1:0", "--rate-limit", "1");
    Server server = {.url = phrase("%s", await_url("server"))};
    caps_impose(pid, 128, 20);
    const char *request = get("plans", text_of("%.64s", text_in(scratch_path("data/admin.token"))));
    AUTO_CLOSE int wire = wire_open(&server, repeated(request, 200));
    size_t served = 0;
    const char *reply;
    while (strstr(reply = wire_reply(wire), "HTTP/1.1 200 "))
        served++;
    cr_assert_geq(served, BURST_S);
    assert_contains(reply, "HTTP/1.1 429 ");
    assert_contains(reply, "Retry-After: 1\r\n");
    assert_contains(reply, "limit of 1 request a second");
    assert_answer(&server, "GET /healthz HTTP/1.1\r\n\r\n", 200, "");
    cr_assert_eq(end_program(pid, SIGTERM), 0);
}
