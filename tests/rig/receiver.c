#include "tests/rig/receiver.h"

#include <event2/buffer.h>
#include <event2/event.h>
#include <event2/http.h>
#include <signal.h>
#include <unistd.h>

#include "common/files.h"
#include "server/listener.h"

static const char *file_of(const TestReceiver *receiver, const char *kind)
{
    return scratch_path(text_of("%s.%s", receiver->name, kind));
}

static void take_request(struct evhttp_request *request, void *receiver)
{
    struct evkeyvalq *headers = evhttp_request_get_input_headers(request);
    struct evbuffer *input = evhttp_request_get_input_buffer(request);
    int status = (int)strtol(text_in(file_of(receiver, "status")), NULL, 10);
    json_t *body =
        json_loadb((const char *)evbuffer_pullup(input, -1), evbuffer_get_length(input), 0, NULL);
    AUTO_JSON json_t *requests = receiver_requests(receiver);
    json_array_append_new(requests, json_pack("{s:s, s:s?, s:s?, s:i, s:o?}", "path",
                                              evhttp_request_get_uri(request), "key",
                                              evhttp_find_header(headers, "Idempotency-Key"),
                                              "type", evhttp_find_header(headers, "Content-Type"),
                                              "status", status, "body", body));
    json_write_file(file_of(receiver, "log"), requests, &(Error){0});
    evhttp_add_header(evhttp_request_get_output_headers(request), "Location", "/elsewhere");
    if (status)
        evhttp_send_reply(request, status, NULL, NULL);
}

TestReceiver receiver_start(const char *name)
{
    Listener listener;
    cr_assert(listener_open("127.0.0.1:0", &listener, &(Error){0}));
    TestReceiver receiver = {text_of("http://%s" RECEIVER_SECRET, listener.address.text), name};
    receiver_answer(&receiver, 200);
    if (fork_program() == 0) {
        signal(SIGPIPE, SIG_IGN);
        struct event_base *loop = event_base_new();
        struct evhttp *http = evhttp_new(loop);
        evhttp_set_gencb(http, take_request, &receiver);
        evhttp_accept_socket(http, listener.socket);
        _exit(event_base_dispatch(loop));
    }
    close(listener.socket);
    return receiver;
}

void receiver_answer(const TestReceiver *receiver, int status)
{
    const char *text = text_of("%d", status);
    cr_assert(file_replace(file_of(receiver, "status"), text, strlen(text), false, &(Error){0}));
}

json_t *receiver_requests(const TestReceiver *receiver)
{
    json_t *requests = json_read_file(file_of(receiver, "log"), &(Error){0});
    return requests ? requests : json_array();
}

const char *receiver_events(const TestReceiver *receiver, int status)
{
    AUTO_JSON json_t *requests = receiver_requests(receiver);
    const char *events = "";
    size_t index;
    const json_t *request;
    json_array_foreach (requests, index, request)
        if (json_get_figure(request, "status") == status)
            events =
                text_of("%s%s ", events, json_get_text(json_object_get(request, "body"), "event"));
    return events;
}
