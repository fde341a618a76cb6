#include "server/api/api.h"

#include <event2/buffer.h>
#include <event2/keyvalq_struct.h>
#include <event2/listener.h>
#include <openssl/crypto.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "common/memory.h"
#include "server/token.h"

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
    json_decref(job->call.headers);
    json_decref(job->call.query);
    buffer_free(&job->call.body);
    free(job->call.token_digest);
    free(job->call.agent);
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

static const char *bearer_of(struct evhttp_request *request)
{
    static const char scheme[] = "Bearer ";
    const char *header =
        evhttp_find_header(evhttp_request_get_input_headers(request), "Authorization");
    return header && strncasecmp(header, scheme, strlen(scheme)) == 0 ? header + strlen(scheme)
                                                                      : NULL;
}

/* An agent's token is in the database, so it is looked up beside the loop. */
static bool may_enter(const Api *api, Job *job, const char *path, bool has_route)
{
    const char *token = bearer_of(job->request);
    if (token && has_route && text_starts_with(path, AGENT_ROUTES)) {
        job->call.token_digest = token_digest(token);
        return true;
    }
    return text_equal(path, "/healthz") || (token && strlen(token) == strlen(api->token) &&
                                            CRYPTO_memcmp(token, api->token, strlen(token)) == 0);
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

/* Gives 0 with the job's route set, or else the status to refuse it with. */
static int find_route(Job *job, const char *path)
{
    enum evhttp_cmd_type command = evhttp_request_get_command(job->request);
    const char *method = command == EVHTTP_REQ_POST                                ? "POST"
                         : command == EVHTTP_REQ_GET || command == EVHTTP_REQ_HEAD ? "GET"
                                                                                   : "";
    int status = 404;
    for (const Route *const *table = route_tables; *table; table++) {
        for (job->route = *table; job->route->path; job->route++) {
            if (!path_matches(job->route->path, path, &job->call))
                continue;
            if (text_equal(job->route->method, method))
                return 0;
            status = 405;
        }
    }
    return status;
}

static bool read_query(const char *text, json_t *query)
{
    struct evkeyvalq pairs;
    bool readable = evhttp_parse_query_str(text ? text : "", &pairs) == 0;
    for (const struct evkeyval *pair = pairs.tqh_first; pair; pair = pair->next.tqe_next)
        readable &= json_object_set_new(query, pair->key, json_string(pair->value)) == 0;
    evhttp_clear_headers(&pairs);
    return readable;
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
    int refusal = find_route(job, path);
    if (!may_enter(api, job, path, !refusal)) {
        refuse(job, 401, "the request needs \"Authorization: Bearer\" and the server's token");
    } else if (refusal) {
        refuse(job, refusal,
               refusal == 404 ? "there is no such route" : "the route has no such method");
    } else if (!read_query(evhttp_uri_get_query(uri), job->call.query)) {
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
    api->http = evhttp_new(loop);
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
}
