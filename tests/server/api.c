#include <sys/stat.h>

#include "common/textfile.h"
#include "server/api/call.h"
#include "tests/rig/server.h"

TestSuite(api, .timeout = 180);

static Phrase filled_in(const char *pattern, const char *id, const char *word)
{
    Phrase path = {""};
    for (; *pattern; pattern++)
        path = *pattern == '#' || *pattern == '*'
                   ? phrase("%s%s", path.text, *pattern == '#' ? id : word)
                   : phrase("%s%c", path.text, *pattern);
    return path;
}

static void check_route(const Server *server, const Route *route, const char *manual)
{
    Phrase path = filled_in(route->path, "1", "slo");
    long expected = text_equal(path.text, "/healthz") ? 200 : 401;
    cr_assert_eq(status_of(server_call(server, route->method, path.text, NULL, "")), expected);
    cr_assert_eq(status_of(server_call(server, route->method, path.text, NULL, "x")), expected);
    assert_contains(manual,
                    text_of("`%s %s`", route->method, filled_in(route->path, "ID", "NAME").text));
}

Test(api, every_route_but_health_needs_the_token_and_is_in_the_manual)
{
    AUTO(server_stop) Server server = server_start("data", NULL);
    AUTO(buffer_free) Buffer manual = {0};
    cr_assert(textfile_read(SOURCE_DIR "/docs/api.md", &manual, &(Error){0}));
    for (const Route *const *table = route_tables; *table; table++)
        for (const Route *route = *table; route->path; route++)
            check_route(&server, route, manual.data);
    AUTO(http_reply_free)
    HttpReply plans = server_call(&server, "GET", "/api/v1/plans", NULL, NULL);
    cr_assert(plans.status == 200 && text_equal(plans.body.data, "[]\n"));
    assert_refused(HEADROOM("plans", "--token-file", scratch_file("wrong", "abc\n")), 1,
                   "refused the token");
    assert_refused(HEADROOM("plans", "--token-file", scratch_path("absent")), 1, "absent");
}

Test(api, bad_requests_are_refused_with_their_cause_and_store_nothing)
{
    static const struct {
        const char *method, *path, *body;
        long status;
        const char *part;
    } cases[] = {
        {"GET", "nothing", NULL, 404, "no such route"},
        {"DELETE", "plans", NULL, 405, "no such method"},
        {"GET", "plans/7", NULL, 404, "there is no plan 7"},
        {"GET", "plans/99999999999999999999", NULL, 404, "no such route"},
        {"GET", "site", NULL, 404, "no site"},
        {"POST", "plans", "{}", 409, "headroom apply"},
        {"POST", "plans", "{", 400, "bad JSON"},
        {"POST", "plans", "[]", 400, "not a JSON object"},
        {"POST", "plans", "{\"windw\": \"7d\"}", 400, "unknown key"},
        {"POST", "plans", "{\"window\": 7}", 400, "not a string"},
        {"POST", "plans", "{\"budget\": -1}", 400, "budget"},
        {"POST", "site", "{}", 400, "site:1"},
        {"POST", "site",
         "{\"site\": \"{pools: [{name: p}], workloads: []}\", \"samples\": "
         "\"time,workload\\nx,a\"}",
         400, "samples:2"},
        {"POST", "samples", "", 400, "empty"},
        {"POST", "samples", "time,workload,iops\n2026-01-05,a,1\n2026-01-06,a,x\n", 400,
         "samples:3"},
        {"GET", "forecast?step=0s", NULL, 400, "step"},
        {"GET", "forecast?workload=%ff", NULL, 400, "UTF-8"},
        {"GET", "forecast", NULL, 400, "no workload has a sample"},
    };
    AUTO(server_stop) Server server = server_start("data", NULL);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        AUTO(http_reply_free)
        HttpReply reply =
            server_call(&server, cases[i].method, phrase("/api/v1/%s", cases[i].path).text,
                        cases[i].body, NULL);
        assert_contains(reply.body.data, cases[i].part);
        cr_assert_eq(reply.status, cases[i].status, "%s: %ld", cases[i].path, reply.status);
    }
    cr_assert_str_eq(server_sql(&server, "SELECT revision + (SELECT count(*) FROM sites) +"
                                         " (SELECT count(*) FROM samples) FROM inputs")
                         .text,
                     "0");
}

Test(api, the_settings_file_finds_the_server_and_the_environment_wins_over_it)
{
    AUTO(server_stop) Server server = server_start("data", NULL);
    cr_assert(mkdir(scratch_path("config"), 0700) == 0);
    cr_assert(mkdir(scratch_path("config/headroom"), 0700) == 0);
    AUTO_FREE char *text =
        format_text("server: %s/\ntoken_file: %s\n", server.url.text, scratch_file("wrong", "x"));
    scratch_file("config/headroom/client.yaml", text);
    unsetenv("HEADROOM_SERVER");
    assert_prints(HEADROOM("status"), "Next: headroom apply SITE");
    unsetenv("HEADROOM_TOKEN_FILE");
    assert_refused(HEADROOM("status"), 1, "refused the token");
}

Test(api, a_small_trace_cannot_become_millions_of_samples)
{
    AUTO(server_stop) Server server = server_start("data", NULL);
    AUTO(buffer_free) Buffer trace = {0};
    for (long disk = 0; disk < 300; disk++) /* a day apart, in tenths of microseconds */
        buffer_format(&trace, "%ld,web,%ld,Read,0,4096,100\n",
                      128166372000000000 + disk * DAY * 10000000, disk);
    AUTO(http_reply_free)
    HttpReply reply = server_call(&server, "POST", "/api/v1/samples", trace.data, NULL);
    cr_assert_eq(reply.status, 400);
    assert_contains(reply.body.data, "over 500,000 samples");
}
