#include "server/api/routing.h"

#include <string.h>

#include "common/memory.h"
#include "server/api/access.h"
#include "server/token.h"
#include "server/web/web.h"

enum { LONGEST_PART = 15 }; /* an id or a word in a path */

static bool path_matches(const char *pattern, const char *path, Call *call)
{
    for (int64_t *next = &call->id; *pattern; pattern++) {
        size_t length = *pattern == '#'   ? strspn(path, "0123456789")
                        : *pattern == '*' ? strspn(path, "abcdefghijklmnopqrstuvwxyz")
                                          : *pattern == *path;
        if (!length || length > LONGEST_PART)
            return false;
        if (*pattern == '#') {
            *next = strtoll(path, NULL, 10);
            next = &call->number;
        } else if (*pattern == '*') {
            call->word = phrase("%.*s", (int)length, path);
        }
        path += length;
    }
    return !*path;
}

static json_t *no_such_route(Call *call, Error *error)
{
    call->status = 404;
    return bad_input(error, "there is no such route"), NULL;
}

static json_t *no_such_method(Call *call, Error *error)
{
    call->status = 405;
    return bad_input(error, "the route has no such method"), NULL;
}

/* Only one who is known learns which routes there are, so a refusal is a route too. */
static const Route unknown_route = {"", "", no_such_route, LANE_QUICK, ROLE_VIEWER},
                   unknown_method = {"", "", no_such_method, LANE_QUICK, ROLE_VIEWER};

static bool find_route_in(const Route *table, const char *method, const char *path, Job *job)
{
    for (const Route *route = table; route->path; route++) {
        if (!path_matches(route->path, path, &job->call))
            continue;
        job->route = text_equal(route->method, method) ? route : &unknown_method;
        if (job->route == route)
            return true;
    }
    return false;
}

void job_find_route(Job *job, const char *method, const char *path)
{
    method = text_equal(method, "HEAD") ? "GET" : method;
    path = path ? path : "";
    job->route = &unknown_route;
    job->run = access_run;
    for (const Route *const *table = route_tables; *table; table++)
        if (find_route_in(*table, method, path, job))
            return;
    if (find_route_in(page_routes, method, path, job))
        job->run = web_run;
}

/* What cannot be a token counts as none, so that it costs the database nothing. */
void job_take_credentials(Job *job, const char *authorization, const char *cookies)
{
    static const char scheme[] = "Bearer ";
    const char *token = authorization && strncasecmp(authorization, scheme, strlen(scheme)) == 0
                            ? authorization + strlen(scheme)
                            : NULL;
    Call *call = &job->call;
    call->token_digest = token ? token_digest(token) : NULL;
    if (token && !token_is_well_formed(token) &&
        !text_equal(call->token_digest, call->admin_digest))
        free(TAKE(call->token_digest));
    call->cookie = job->run == web_run ? session_cookie_in(cookies) : NULL;
    job->credential = call->token_digest ? copy_text(call->token_digest)
                      : call->cookie     ? token_digest(call->cookie)
                                         : NULL;
}
