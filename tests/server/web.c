#include <time.h>

#include "planner/report/report.h"
#include "tests/rig/browser.h"
#include "tests/rig/server.h"

TestSuite(web, .timeout = 300);

static const char *admin_token(const Server *server)
{
    return text_of("%.64s", text_in(text_of("%s/admin.token", server->data)));
}

static void open_page(const Browser *browser, const Server *server, const char *path)
{
    browser_open(browser, text_of("%s%s", server->url.text, path));
}

static void sign_in(const Browser *browser, const char *token)
{
    browser_type(browser, "[name=token]", token);
    browser_click(browser, "button");
}

static void ask_for_plan(const Browser *browser, const Server *server, const char *budget)
{
    open_page(browser, server, "/plans");
    browser_type(browser, "[name=window]", "30d");
    browser_type(browser, "[name=budget]", budget);
    browser_click(browser, "#ask");
    WAIT_UNTIL(strstr(browser_text(browser, "main"), "Download this plan"));
}

static void look_at_reports(const Browser *browser, const Server *server)
{
    for (const Report *const *report = reports; *report; report++) {
        open_page(browser, server, text_of("/reports/%s", (*report)->name));
        cr_assert_str_eq(browser_text(browser, "h1"), (*report)->title);
        assert_contains(browser_text(browser, "table"), *report == &actions_report
                                                            ? "order flash-shelf"
                                                        : *report == &accuracy_report ? "orders"
                                                                                      : "array");
        browser_photograph(browser, (*report)->name);
    }
    open_page(browser, server, "/reports/slo");
    browser_type(browser, "[name=only]", "wiki");
    browser_click(browser, "main button");
    cr_assert_str_eq(browser_text(browser, "td:first-child"), "wiki");
}

Test(web, a_person_signs_in_looks_asks_and_decides)
{
    Browser browser = browser_start();
    AUTO(server_stop) Server server = server_start("data", NULL);
    output_of(HEADROOM("apply", DEMO_SITE));
    output_of(HEADROOM(
        "import",
        generated_history("history.csv", time_rfc3339(time_floor(time(NULL), 15 * MINUTE)).text)));
    open_page(&browser, &server, "/");
    assert_lacks(browser_text(&browser, "body"), "orders");
    sign_in(&browser, admin_token(&server));
    assert_contains(browser_text(&browser, "td:first-child"), "annex");
    assert_contains(browser_text(&browser, "td:first-child"), "orders");
    browser_photograph(&browser, "pools");

    ask_for_plan(&browser, &server, "0");
    browser_click(&browser, "#reject");
    cr_assert_str_eq(browser_text(&browser, "#state"), "rejected");
    browser_resize(&browser, 1200, 1260);
    ask_for_plan(&browser, &server, "20000");
    assert_contains(browser_text(&browser, ".timeline .name"), "order flash-shelf");
    assert_contains(browser_text(&browser, "figcaption"), "array: load");
    browser_photograph(&browser, "plan");
    browser_resize(&browser, 1200, 900);
    browser_type(&browser, "[name=why]", "ticket 12");
    browser_click(&browser, "#approve");
    cr_assert_str_eq(browser_text(&browser, "#state"), "approved");
    assert_prints(HEADROOM("audit", "2"), "ticket 12");
    look_at_reports(&browser, &server);

    browser_resize(&browser, 500, 900);
    open_page(&browser, &server, "/plans/2");
    cr_assert_str_eq(browser_value(&browser, "document.documentElement.scrollWidth <= innerWidth"),
                     "true");
    cr_assert_str_eq(browser_value(&browser, "performance.getEntriesByType('resource').length"),
                     "0");
    cr_assert_str_neq(browser_value(&browser, "getComputedStyle(document.body).margin"), "8px");
    browser_photograph(&browser, "narrow");
    cr_assert_str_empty(browser_complaints(&browser));
    browser_click(&browser, "nav button");
    open_page(&browser, &server, "/plans/2");
    cr_assert_str_eq(browser_text(&browser, "h1"), "Sign in");
}

static const char *const odd_names[] = {"<script>alert(1)</script>", "=1+1",
                                        "'; DROP TABLE plans; --", "données"};

static void give_odd_site(void)
{
    AUTO(buffer_free) Buffer site = {0};
    AUTO(buffer_free) Buffer samples = {0};
    buffer_add(
        &site,
        "format: 1\nwindow: 2d\npools:\n  - {name: '\"><img src=x>', capacity: 1TiB, spec: "
        "{latency: 2ms, read_iops: 1000, write_iops: 1000, bandwidth: 1GiB/s}}\nworkloads:\n");
    buffer_add(&samples, "time,workload,iops,latency_ms\n");
    for (size_t i = 0; i < COUNT_OF(odd_names); i++) {
        buffer_format(&site,
                      "  - {name: \"%s\", pool: '\"><img src=x>', size: 1GiB, slo: {latency: 5ms}, "
                      "demand: {every: 1h, iops: [300]}}\n",
                      odd_names[i]);
        for (int hour = 0; hour < 4; hour++)
            buffer_format(&samples, "2026-01-05T0%d:00:00Z,\"%s\",%d,%d\n", hour, odd_names[i],
                          hour % 2 ? 220 : 50, hour % 2 ? 17 : 3);
    }
    output_of(HEADROOM("apply", scratch_file("site.yaml", site.data)));
    output_of(HEADROOM("import", scratch_file("samples.csv", samples.data)));
}

static void assert_plain(const Browser *browser, size_t least_names)
{
    size_t found = 0;
    for (size_t i = 0; i < COUNT_OF(odd_names); i++)
        found += strstr(browser_text(browser, "body"), odd_names[i]) != NULL;
    cr_assert_geq(found, least_names, "%s", browser_text(browser, "body"));
    cr_assert_str_eq(browser_value(browser, "document.querySelectorAll('script, img').length"),
                     "0");
}

Test(web, names_stay_text_in_pages_and_csv)
{
    Browser browser = browser_start();
    AUTO(server_stop) Server server = server_start("data", NULL);
    give_odd_site();
    output_of(HEADROOM("plan"));
    open_page(&browser, &server, "/reports/neighbours");
    sign_in(&browser, admin_token(&server));
    cr_assert_str_eq(browser_text(&browser, "h1"), neighbours_report.title);
    for (const char *const *path = (const char *const[]){"/", "/reports/neighbours", "/reports/slo",
                                                         "/reports/cost", NULL};
         *path; path++) {
        open_page(&browser, &server, *path);
        assert_plain(&browser, COUNT_OF(odd_names));
    }
    open_page(&browser, &server, "/plans/1");
    assert_plain(&browser, 1);
    open_page(&browser, &server, "/reports/slo?only=%22%3E%3Cscript%3Ealert(1)%3C/script%3E");
    assert_plain(&browser, 1);
    browser_open(&browser,
                 text_of("file://%s",
                         scratch_file("plan.html", output_of(HEADROOM("show", "1", "--html")))));
    assert_plain(&browser, 1);
    assert_contains(browser_text(&browser, "figcaption"), "\"><img src=x>: load");
    cr_assert_str_eq(browser_value(&browser, "performance.getEntriesByType('resource').length"),
                     "0");
    AUTO(http_reply_free)
    HttpReply csv = server_call(&server, "GET", "/reports/slo/csv", NULL, NULL);
    cr_assert_str_eq(csv.body.data, output_of(HEADROOM("report", "slo", "--csv")));
    assert_contains(csv.body.data, "\n'=1+1,");
    assert_contains(csv.body.data, "\ndonnées,");
}

/* The status line, the headers and the body. The cookie is kept between calls. */
static const char *fetch(const Server *server, const char *path, const char *form,
                         const char *header)
{
    const char *jar = scratch_path("cookies");
    return output_of(run_program((const char *const[]){
        "curl", "-si", "--noproxy", "*", "-b", jar, "-c", jar, "-H",
        header ? header : "Accept: */*", text_of("%s%s", server->url.text, path),
        form ? "-d" : NULL, form, NULL}));
}

static const char *proof_in(const char *page)
{
    static const char lead[] = "name=\"proof\" value=\"";
    cr_assert(strstr(page, lead), "%s", page);
    return text_of("proof=%.64s", strstr(page, lead) + strlen(lead));
}

Test(web, a_form_works_only_from_a_page_of_the_same_session)
{
    AUTO(server_stop) Server server = server_start("data", NULL);
    give_odd_site();
    output_of(HEADROOM("plan"));
    const char *token =
        text_of("%.64s", output_of(HEADROOM("token", "create", "ops", "--role", "operator")));
    const char *form = text_of("token=%s&then=//elsewhere", token);
    assert_contains(fetch(&server, "/sign-in", "token=wrong", NULL), "HTTP/1.1 401");
    assert_contains(fetch(&server, "/sign-in", form, "Sec-Fetch-Site: cross-site"), "HTTP/1.1 403");
    const char *welcome = fetch(&server, "/sign-in", form, NULL);
    assert_contains(welcome, "Location: /\r\n");
    assert_contains(welcome, "HttpOnly; SameSite=Lax");
    assert_lacks(welcome, token);
    const char *earlier = proof_in(fetch(&server, "/plans/1", NULL, NULL));
    fetch(&server, "/sign-in", form, NULL);
    const char *page = fetch(&server, "/plans/1", NULL, NULL), *proof = proof_in(page);
    assert_contains(page, "Content-Security-Policy: default-src 'none'; style-src 'sha256-");
    assert_contains(page, "frame-ancestors 'none'");
    assert_contains(fetch(&server, "/plans/1/approve", "why=x", NULL), "HTTP/1.1 403");
    assert_contains(fetch(&server, "/plans/1/approve", earlier, NULL), "HTTP/1.1 403");
    assert_contains(fetch(&server, "/plans/1/approve", proof, "Sec-Fetch-Site: same-site"),
                    "HTTP/1.1 403");
    assert_contains(fetch(&server, "/api/v1/plans/1/approve", proof, NULL), "HTTP/1.1 401");
    assert_lacks(fetch(&server, text_of("/plans/1/approve?%s", proof), NULL, NULL), "HTTP/1.1 303");
    cr_assert_str_eq(server_sql(&server, "SELECT state FROM plans WHERE id = 1").text, "proposed");
    assert_contains(fetch(&server, "/plans", text_of("%s&budget=20,000", proof), NULL),
                    "is not a number");
    assert_contains(fetch(&server, "/plans/1/approve", proof, "Sec-Fetch-Site: same-origin"),
                    "HTTP/1.1 303");
    cr_assert_str_eq(
        server_sql(&server, "SELECT who FROM audit WHERE what = 'approved plan 1'").text, "ops");
    server_sql(&server, "UPDATE sessions SET expires = now()");
    assert_contains(fetch(&server, "/plans", NULL, NULL), "HTTP/1.1 401");
    fetch(&server, "/sign-in", form, NULL);
    assert_contains(fetch(&server, "/plans", NULL, NULL), "HTTP/1.1 200");
    output_of(HEADROOM("token", "revoke", "ops"));
    assert_contains(fetch(&server, "/plans", NULL, NULL), "HTTP/1.1 401");
}
