#include "server/api/api.h"

#include <event2/buffer.h>
#include <string.h>

#include "common/files.h"
#include "common/memory.h"
#include "server/api/access.h"
#include "server/api/routing.h"
#include "server/token.h"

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
    if (call->status == 503)
        evhttp_add_header(headers, "Retry-After", RETRY_AFTER);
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
    Api *api = job->owner;
    if (job->call.wait_s > 0 && !atomic_load(&api->parking.lane->stopping)) {
        parking_hold(&api->parking, job);
        return;
    }
    admission_note(&api->admission, job);
    visitor_answer(job->visitor, job->request);
    send_reply(job->request, &job->call, job->reply);
    job_free(job);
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

static Job *job_for(Api *api, struct evhttp_request *request)
{
    enum evhttp_cmd_type command = evhttp_request_get_command(request);
    const char *site = header_of(request, "Sec-Fetch-Site");
    Job *job = NEW(Job, 1);
    *job = (Job){.request = request,
                 .visitor = door_take(&api->door, request),
                 .owner = api,
                 .finish = finish_job,
                 .parking = &api->parking,
                 .news_seen = atomic_load(&api->parking.news),
                 .call = {.crew = api->crew,
                          .query = json_object(),
                          .admin_digest = api->admin_digest,
                          .is_secure = api->tls != NULL,
                          .is_cross_site = site && !text_equal(site, "same-origin") &&
                                           !text_equal(site, "none")}};
    job_find_route(job,
                   command == EVHTTP_REQ_POST                                ? "POST"
                   : command == EVHTTP_REQ_GET || command == EVHTTP_REQ_HEAD ? "GET"
                                                                             : "",
                   evhttp_uri_get_path(evhttp_request_get_evhttp_uri(request)));
    job_take_credentials(job, header_of(request, "Authorization"), header_of(request, "Cookie"));
    return job;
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
    Job *job = job_for(api, request);
    Lane *lane =
        visitor_is_known(job->visitor) ? &api->lanes[job->route->lane] : &api->admission.lane;
    if (job->run == access_run && job->route->role != ROLE_ANYONE && !job->call.token_digest) {
        refuse(job, 401, NEEDS_A_TOKEN);
    } else if (!query_read(evhttp_uri_get_query(evhttp_request_get_evhttp_uri(request)),
                           job->call.query)) {
        refuse(job, 400, "the query is not KEY=VALUE pairs in UTF-8");
    } else {
        take_body(request, &job->call.body);
        if (!lane_submit(lane, job))
            refuse(job, 503, LANE_IS_FULL);
    }
}

void api_start(Api *api, struct event_base *loop, int listener)
{
    allow_many_open_files();
    for (size_t i = 0; i < LANE_COUNT; i++)
        lane_start(&api->lanes[i], loop, api->conninfo);
    parking_start(&api->parking, loop, &api->lanes[LANE_AGENTS]);
    api->admin_digest = token_digest(api->token);
    admission_start(&api->admission, loop, api->conninfo, api->admin_digest, api->rate);
    api->http = evhttp_new(loop);
    evhttp_set_allowed_methods(api->http, UINT16_MAX);
    evhttp_set_gencb(api->http, take_request, api);
    api->door = (Door){.tls = api->tls, .judge = admission_judge, .context = &api->admission};
    door_open(&api->door, api->http, listener);
}

void api_stop(Api *api)
{
    lane_stop(&api->admission.lane);
    parking_empty(&api->parking);
    for (size_t i = 0; i < LANE_COUNT; i++)
        lane_stop(&api->lanes[i]);
    parking_stop(&api->parking);
    door_close(&api->door, api->http);
    callers_free(&api->admission.callers);
    free(api->admin_digest);
}
