#include "server/web/web.h"

#include <openssl/crypto.h>
#include <string.h>

#include "common/log.h"
#include "common/memory.h"
#include "server/api/access.h"
#include "server/web/page.h"

enum { LARGEST_FORM = 16 << 10 };

const Route page_routes[] = {
    {"GET", "/", show_pools, LANE_QUICK, ROLE_VIEWER},
    {"POST", "/sign-in", sign_in, LANE_QUICK, ROLE_ANYONE},
    {"POST", "/sign-out", sign_out, LANE_QUICK, ROLE_VIEWER},
    {"GET", "/plans", show_plans, LANE_QUICK, ROLE_VIEWER},
    {"POST", "/plans", ask_for_plan, LANE_QUICK, ROLE_OPERATOR},
    {"GET", "/plans/#", show_plan, LANE_QUICK, ROLE_VIEWER},
    {"GET", "/plans/#/download", download_plan, LANE_INQUIRIES, ROLE_VIEWER},
    {"POST", "/plans/#/*", decide_plan, LANE_QUICK, ROLE_OPERATOR},
    {"GET", "/reports", show_first_report, LANE_QUICK, ROLE_VIEWER},
    {"GET", "/reports/*", show_report, LANE_INQUIRIES, ROLE_VIEWER},
    {"GET", "/reports/*/csv", download_report, LANE_INQUIRIES, ROLE_VIEWER},
    {0},
};

static bool has_proof(const Call *call)
{
    AUTO_FREE char *wanted = session_proof(call);
    const char *given = json_get_text(call->query, "proof");
    return given && strlen(given) == strlen(wanted) &&
           CRYPTO_memcmp(given, wanted, strlen(wanted)) == 0;
}

/* Another site can make a browser send its cookie, but cannot read the proof from one of our pages.
 */
static bool take_form(const Route *route, Call *call, Error *error)
{
    json_object_clear(call->query);
    if (call->body.length > LARGEST_FORM)
        return bad_input(error, "the form is over the limit of %d KiB", LARGEST_FORM >> 10);
    if (!query_read(call->body.data, call->query))
        return bad_input(error, "the form is not KEY=VALUE pairs in UTF-8");
    json_object_del(call->query, "by");
    if (!call->is_cross_site && (route->role == ROLE_ANYONE || !call->cookie || has_proof(call)))
        return true;
    call->status = 403;
    error_set(
        error, ERROR_BAD_INPUT,
        "nothing was done, since this form did not come from a current page of this server's");
    return hint(error, "load the page again");
}

static json_t *error_page(const Route *route, Call *call, const Error *error)
{
    Buffer page = {0};
    if (!call->status)
        call->status = call_status_of(call, error);
    if (call->status == 500)
        log_line("%s %s: %s", route->method, route->path, error->message);
    page_begin(&page, call, "That did not work", NULL);
    buffer_add(&page, "<h1>That did not work</h1>\n");
    page_add_error(&page, error);
    if (call->id && call->status != 404)
        html_add(&page, "<p><a href=\"/plans/%zu\">Back to plan %zu</a></p>\n", (size_t)call->id,
                 (size_t)call->id);
    return page_finish(&page, call);
}

/* The page to come back to, once signed in. */
static Phrase path_of(const Route *route, const Call *call)
{
    if (text_starts_with(route->path, "/plans/"))
        return phrase("/plans/%s", integer_text(call->id).text);
    if (text_starts_with(route->path, "/reports/"))
        return phrase("/reports/%s", call->word.text);
    return phrase("%s", text_equal(route->path, "/plans") ? route->path : "/");
}

json_t *web_run(const Route *route, Call *call, Error *error)
{
    if (!session_resume(call, error) || !access_identify_person(call, error))
        return error_page(route, call, error);
    if (call->role == ROLE_ANYONE && route->role != ROLE_ANYONE) {
        call->status = text_equal(route->path, "/") ? 200 : 401;
        return sign_in_page(call, path_of(route, call).text, NULL);
    }
    json_t *page = access_allows(call, route->role, error) &&
                           (text_equal(route->method, "GET") || take_form(route, call, error)) &&
                           access_name_actor(call, error)
                       ? route->handle(call, error)
                       : NULL;
    return page ? page : error_page(route, call, error);
}
