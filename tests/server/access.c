#include <signal.h>

#include "server/api/call.h"
#include "server/web/web.h"
#include "tests/rig/server.h"

TestSuite(access, .timeout = 180);

static const char *first_line(Run run)
{
    const char *out = output_of(run);
    return text_of("%.*s", (int)strcspn(out, "\n"), out);
}

static const char *token_for(const char *name, const char *role)
{
    return first_line(HEADROOM("token", "create", name, "--role", role));
}

/* Written out here, and not read from the routes, so that a slip in either shows. */
static Role role_wanted(const Route *route)
{
    static const char *const for_admins[] = {"site", "imports/#/apply", "agents/enroll",
                                             "agents/revoke", "retention"};
    const char *path = route->path;
    if (text_equal(path, "/healthz") || text_equal(path, "/sign-in"))
        return ROLE_ANYONE;
    if (text_starts_with(path, AGENT_ROUTES))
        return ROLE_AGENT;
    if (text_starts_with(path, API "tokens") || text_starts_with(path, API "export"))
        return ROLE_ADMIN;
    if (text_equal(route->method, "GET") || text_equal(path, API "what-if") ||
        text_equal(path, API "place") || text_equal(path, "/sign-out"))
        return ROLE_VIEWER;
    for (size_t i = 0; i < COUNT_OF(for_admins); i++)
        if (text_equal(path, text_of(API "%s", for_admins[i])))
            return ROLE_ADMIN;
    return ROLE_OPERATOR;
}

static long refusal_wanted(Role has, Role needs)
{
    if (needs == ROLE_ANYONE || has == needs)
        return 0;
    return has < ROLE_VIEWER || needs == ROLE_AGENT ? 401 : has < needs ? 403 : 0;
}

static void try_route(const Server *server, const Route *route, Role role, const char *token)
{
    const char *path = route_example(route->path, "1", "approve");
    AUTO(http_reply_free) HttpReply reply = server_call(server, route->method, path, NULL, token);
    long refusal = refusal_wanted(role, role_wanted(route));
    if (text_equal(path, "/"))
        cr_assert_eq(strstr(reply.body.data, "<h1>Sign in") != NULL, refusal != 0);
    else if (!text_equal(path, "/sign-in"))
        cr_assert_eq(reply.status == 401 || reply.status == 403 ? reply.status : 0, refusal,
                     "%s %s as %s: %ld %s", route->method, path, role_names[role], reply.status,
                     reply.body.data);
}

Test(access, every_route_with_every_role_and_with_none)
{
    AUTO(server_stop) Server server = server_start("data", NULL);
    const struct {
        Role role;
        const char *token;
    } callers[] = {{ROLE_ANYONE, ""},
                   {ROLE_ANYONE, text_of("%064d", 7)},
                   {ROLE_ANYONE, token_for("gone", "admin")},
                   {ROLE_AGENT, first_line(HEADROOM("enroll", "kvm1"))},
                   {ROLE_VIEWER, token_for("eyes", "viewer")},
                   {ROLE_OPERATOR, token_for("hands", "operator")},
                   {ROLE_ADMIN, token_for("head", "admin")},
                   {ROLE_ADMIN, NULL}};
    output_of(HEADROOM("token", "revoke", "gone"));
    for (size_t i = 0; i < COUNT_OF(callers); i++) {
        for (const Route *const *table = route_tables; *table; table++)
            for (const Route *route = *table; route->path; route++)
                try_route(&server, route, callers[i].role, callers[i].token);
        for (const Route *route = page_routes; route->path; route++)
            try_route(&server, route, callers[i].role, callers[i].token);
        cr_assert_eq(status_of(server_call(&server, "GET", API "nothing", NULL, callers[i].token)),
                     callers[i].role < ROLE_VIEWER ? 401 : 404);
    }
    Run dump =
        run_program((const char *const[]){"pg_dump", conninfo_of(&server, "postgres"), NULL});
    const char *stored = text_of("%s%s%s", output_of(dump), text_in(server.log),
                                 text_in(text_of("%s/postgres.log", server.data)));
    assert_contains(stored, "hands");
    for (size_t i = 1; callers[i].token; i++)
        assert_lacks(stored, callers[i].token);
}

Test(access, the_audit_log_has_the_tokens_name_and_a_second_person_approves)
{
    AUTO(server_stop) Server server = server_start("data", NULL);
    const char *first = scratch_file("first", token_for("day-shift", "operator"));
    const char *second = scratch_file("second", token_for("night-shift", "operator"));
    assert_refused(HEADROOM("token", "create", "day-shift", "--role", "admin"), 2,
                   "already a token");
    assert_refused(HEADROOM("token", "create", "kvm1", "--role", "agent"), 2, "headroom enroll");
    assert_refused(HEADROOM("apply", SMALL_SITE, "--token-file", first), 1, "needs the role admin");
    output_of(HEADROOM("apply",
                       scratch_file("site.yaml", text_of("%s\nautomation: {second_person: true}\n",
                                                         text_in(SMALL_SITE)))));
    output_of(HEADROOM("plan", "--token-file", first));
    assert_prints(HEADROOM("approve", "1", "--dry-run", "--token-file", first), "must approve it");
    const char *unhindered =
        output_of(HEADROOM("approve", "1", "--dry-run", "--token-file", second));
    assert_lacks(unhindered, "must approve it");
    assert_refused(HEADROOM("approve", "1", "--token-file", first), 1, "a second person approves");
    cr_assert_eq(status_of(server_call(&server, "POST", API "plans/1/approve?by=another", NULL,
                                       text_in(first))),
                 403);
    output_of(HEADROOM("approve", "1", "--token-file", second));
    cr_assert_str_eq(
        server_sql(&server, "SELECT string_agg(who, ' ' ORDER BY id) FROM audit WHERE plan = 1")
            .text,
        "day-shift night-shift");
    output_of(HEADROOM("plan"));
    assert_refused(HEADROOM("approve", "2"), 1, "a second person approves");
    output_of(HEADROOM("reject", "2"));
    assert_prints(HEADROOM("token", "list"), "night-shift  operator");
}

static void speak_for_all(const Server *server, const char *token)
{
    cr_assert_eq(
        status_of(server_call(
            server, "POST", AGENT_ROUTES "samples",
            "time,workload,iops\n2026-01-05T00:00:00Z,orders,1\n2026-01-05T00:00:00Z,web-1,2\n"
            "2026-01-05T00:00:00Z,wiki,3\n",
            token)),
        200);
    cr_assert_eq(
        status_of(server_call(
            server, "POST", AGENT_ROUTES "report",
            "{\"format\": 1, \"workloads\": [{\"name\": \"orders\", \"present\": true},"
            "{\"name\": \"web-1\", \"present\": true}, {\"name\": \"wiki\", \"present\": true}]}",
            token)),
        200);
}

Test(access, an_agents_token_covers_only_its_own_workloads)
{
    AUTO(server_stop) Server server = server_start("data", NULL);
    output_of(HEADROOM("enroll", "a", "--workload", "orders"));
    /* A new token keeps what the old one covered. */
    const char *tokens[] = {first_line(HEADROOM("enroll", "a")),
                            first_line(HEADROOM("enroll", "b", "--workload", "web-*")),
                            first_line(HEADROOM("enroll", "c"))};
    for (size_t i = 0; i < COUNT_OF(tokens); i++)
        speak_for_all(&server, tokens[i]);
    cr_assert_str_eq(
        server_sql(&server, "SELECT string_agg(host || ':' || name, ' ' ORDER BY host) FROM series")
            .text,
        "a:orders b:web-1 c:wiki");
    cr_assert_str_eq(
        server_sql(
            &server,
            "SELECT string_agg(name || ':' || (w ->> 'name'), ' ' ORDER BY name) FROM agents,"
            " json_array_elements(report -> 'workloads') w WHERE w ->> 'present' = 'true'")
            .text,
        "a:orders b:web-1 c:wiki");
    assert_prints(HEADROOM("agents", "a"), "Problem: wiki: this host's token does not cover it");
}
