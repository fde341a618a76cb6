#include "server/api/api.h"

#include <event2/buffer.h>
#include <event2/listener.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "common/memory.h"
#include "server/api/access.h"
#include "server/token.h"
#include "server/web/web.h"

enum {
    LARGEST_HEADERS = 16 << 10,
    LARGEST_BODY = 512 << 20,
    IDLE_TIMEOUT_S = 60,
    LONGEST_PART = 15, /* an id or a word in a path */
    ACCEPT_PAUSE_US = 10000,
};

static void send_reply(struct evhttp_request *request, const Call *call, const char *body)
{
    struct evkeyvalq *headers = evhttp_request_get_output_headers(request);
    const char *name;
    const json_t *value;
    evhttp_add_header(headers, "Content-Type",
                      call->content_type ? call->content_type : "application/json");
    evhttp_add_header(headers, "Cache-Control", "no-store");
    evhttp_add_header(headers, "X-Content-Type-Options", "nosniff");
    json_object_foreach (call->headers, name, value)
        evhttp_add_header(headers, name, json_string_value(value));
    if (call->status == 401)
        evhttp_add_header(headers, "WWW-Authenticate", "Bearer");
    if (evhttp_request_get_command(request) != EVHTTP_REQ_HEAD) {
        struct evbuffer *output = evhttp_request_get_output_buffer(request);
        evbuffer_add(output, body, strlen(body));
        evbuffer_add(output, "\n", call->content_type ? 0 : 1);
    }
    /* If the client has gone, this only frees the request. */
    evhttp_send_reply(request, call->status, NULL, NULL);
}

static void finish_job(Job *job)
{
    Parking *parking = job->parking;
    if (job->call.wait_s > 0 && !atomic_load(&parking->lane->stopping)) {
        parking_hold(parking, job);
        return;
    }
    send_reply(job->request, &job->call, job->reply);
    call_free(&job->call);
    free(job->reply);
    free(job);
}

static void refuse(Job *job, int status, const char *message)
{
    Error error;
    error_set(&error, ERROR_BAD_INPUT, "%s", message);
    job->call.status = status;
    job->reply = error_reply(&error);
    finish_job(job);
}

static const char *header_of(struct evhttp_request *request, const char *name)
{
    return evhttp_find_header(evhttp_request_get_input_headers(request), name);
}

/* What cannot be a token counts as none, so that it costs the database nothing. */
static void take_credentials(const Api *api, Job *job)
{
    static const char scheme[] = "Bearer ";
    const char *header = header_of(job->request, "Authorization"),
               *site = header_of(job->request, "Sec-Fetch-Site");
    const char *token =
        header && strncasecmp(header, scheme, strlen(scheme)) == 0 ? header + strlen(scheme) : NULL;
    Call *call = &job->call;
    call->token_digest = token ? token_digest(token) : NULL;
    if (token && !token_is_well_formed(token) && !text_equal(call->token_digest, api->admin_digest))
        free(TAKE(call->token_digest));
    call->cookie = session_cookie_in(header_of(job->request, "Cookie"));
    call->admin_digest = api->admin_digest;
    call->is_secure = api->tls != NULL;
    call->is_cross_site = site && !text_equal(site, "same-origin") && !text_equal(site, "none");
}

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

static void find_route(Job *job, const char *path)
{
    enum evhttp_cmd_type command = evhttp_request_get_command(job->request);
    const char *method = command == EVHTTP_REQ_POST                                ? "POST"
                         : command == EVHTTP_REQ_GET || command == EVHTTP_REQ_HEAD ? "GET"
                                                                                   : "";
    job->route = &unknown_route;
    job->run = access_run;
    for (const Route *const *table = route_tables; *table; table++)
        if (find_route_in(*table, method, path, job))
            return;
    if (find_route_in(page_routes, method, path, job))
        job->run = web_run;
}

static void take_body(struct evhttp_request *request, Buffer *body)
{
    struct evbuffer *input = evhttp_request_get_input_buffer(request);
    body->length = evbuffer_get_length(input);
    body->capacity = body->length + 1;
    body->data = NEW(char, body->capacity);
    evbuffer_remove(input, body->data, body->length);
}

static void take_request(struct evhttp_request *request, void *argument)
{
    Api *api = argument;
    const struct evhttp_uri *uri = evhttp_request_get_evhttp_uri(request);
    const char *path = evhttp_uri_get_path(uri) ? evhttp_uri_get_path(uri) : "";
    Job *job = NEW(Job, 1);
    *job = (Job){.request = request,
                 .parking = &api->parking,
                 .news_seen = atomic_load(&api->parking.news),
                 .call = {.crew = api->crew, .query = json_object()}};
    find_route(job, path);
    take_credentials(api, job);
    if (job->run == access_run && job->route->role != ROLE_ANYONE && !job->call.token_digest) {
        refuse(job, 401, NEEDS_A_TOKEN);
    } else if (!query_read(evhttp_uri_get_query(uri), job->call.query)) {
        refuse(job, 400, "the query is not KEY=VALUE pairs in UTF-8");
    } else {
        take_body(request, &job->call.body);
        if (!lane_submit(&api->lanes[job->route->lane], job))
            refuse(job, 503, "the server is too busy; try again");
    }
}

/* Out of descriptors, accept fails at once and for ever; idle connections time out meanwhile. */
static void pause_accepting(struct evconnlistener *listener, void *argument)
{
    (void)listener, (void)argument;
    usleep(ACCEPT_PAUSE_US);
}

void api_start(Api *api, struct event_base *loop, int listener)
{
    for (size_t i = 0; i < LANE_COUNT; i++)
        lane_start(&api->lanes[i], loop, api->conninfo, finish_job);
    parking_start(&api->parking, loop, &api->lanes[LANE_AGENTS]);
    api->admin_digest = token_digest(api->token);
    api->http = evhttp_new(loop);
    if (api->tls)
        evhttp_set_bevcb(api->http, tls_connection, api->tls);
    evhttp_set_max_headers_size(api->http, LARGEST_HEADERS);
    evhttp_set_max_body_size(api->http, LARGEST_BODY);
    evhttp_set_timeout(api->http, IDLE_TIMEOUT_S);
    evhttp_set_allowed_methods(api->http, UINT16_MAX);
    evhttp_set_gencb(api->http, take_request, api);
    struct evhttp_bound_socket *bound = evhttp_accept_socket_with_handle(api->http, listener);
    evconnlistener_set_error_cb(evhttp_bound_socket_get_listener(bound), pause_accepting);
}

void api_stop(Api *api)
{
    parking_empty(&api->parking);
    for (size_t i = 0; i < LANE_COUNT; i++)
        lane_stop(&api->lanes[i]);
    parking_stop(&api->parking);
    evhttp_free(api->http);
    free(api->admin_digest);
}
