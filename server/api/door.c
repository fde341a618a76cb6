#include "server/api/door.h"

#include <event2/buffer.h>
#include <event2/listener.h>
#include <math.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include "common/memory.h"
#include "common/units.h"
#include "server/api/lane.h"

enum {
    /* A request must keep up this many bytes a second, after a while of grace. */
    SLOWEST_PACE = 1024,
    STRANGERS_GRACE_S = 10,
    LINGER_S = 10, /* closing with bytes unread would reset the connection, and lose the reply */
    READ_AHEAD = 64 << 10, /* of the next request, which may come with the last of this one */
    ACCEPTED_AT_ONCE = 64, /* or a crowd could push one out before its request was read */
    ACCEPT_PAUSE_US = 10000,
    /* libevent's timeout closes with no reply, so it must come after ours, which is rounded up. */
    LIBEVENT_TIMEOUT_S = IDLE_TIMEOUT_S + 2,
};

typedef enum { ARRIVED, IDLE, IN_HEAD, DETAINED, IN_BODY, SERVED, REFUSED, GONE } Stage;

struct Visitor {
    Door *door;
    Stage stage;
    bool is_held; /* by a job, which outlasts the connection */
    bool is_stranger;
    TAILQ_ENTRY(Visitor) link;
    struct bufferevent *stream;
    struct evhttp_connection *connection; /* NULL until libevent has made it */
    struct evbuffer_cb_entry *counter;
    struct evbuffer *early; /* what came of the next request */
    struct event *timer;
    /* libevent's own, while the stream calls ours. */
    bufferevent_data_cb read, write;
    bufferevent_event_cb event;
    /* Of the present request. */
    Pass pass;
    double began_s, heard_s;
    size_t head_bytes, declared_bytes, body_bytes, room_bytes;
    bool is_chunked;
};

static void set_stranger(Visitor *visitor, bool is_stranger)
{
    Door *door = visitor->door;
    if (visitor->is_stranger) {
        TAILQ_REMOVE(&door->strangers, visitor, link);
        door->stranger_count--;
    }
    if (is_stranger) {
        TAILQ_INSERT_TAIL(&door->strangers, visitor, link);
        door->stranger_count++;
    }
    visitor->is_stranger = is_stranger;
}

static void wake_in(Visitor *visitor, double seconds)
{
    event_add(visitor->timer, &(struct timeval){.tv_sec = (time_t)ceil(seconds)});
}

static void leave_room(Visitor *visitor)
{
    if (visitor->room_bytes)
        visitor->pass.room->held_bytes -= visitor->room_bytes;
    visitor->room_bytes = 0;
}

/* True if it was the last to have the visitor, which is then freed. */
static bool free_if_gone(Visitor *visitor)
{
    if (visitor->stage != GONE || visitor->is_held)
        return false;
    leave_room(visitor);
    free(visitor);
    return true;
}

static void on_closed(struct evhttp_connection *connection, void *argument)
{
    (void)connection;
    Visitor *visitor = argument;
    set_stranger(visitor, false);
    visitor->door->count--;
    visitor->stage = GONE;
    evbuffer_remove_cb_entry(bufferevent_get_input(visitor->stream), visitor->counter);
    evbuffer_free(visitor->early);
    event_free(visitor->timer);
    free_if_gone(visitor);
}

/* libevent makes its connection after the stream, and shows it only as the callbacks' argument. */
static void adopt(Visitor *visitor)
{
    Door *door = visitor->door;
    size_t socket = (size_t)bufferevent_getfd(visitor->stream);
    void *connection;
    bufferevent_getcb(visitor->stream, &visitor->read, &visitor->write, &visitor->event,
                      &connection);
    visitor->connection = connection;
    evhttp_connection_set_closecb(connection, on_closed, visitor);
    while (door->socket_count <= socket)
        PUSH(door->by_socket, door->socket_count, NULL);
    door->by_socket[socket] = visitor;
}

static void dismiss(Visitor *visitor)
{
    if (!visitor->connection)
        adopt(visitor);
    evhttp_connection_free(visitor->connection);
}

static void on_broken(struct bufferevent *stream, short what, void *visitor)
{
    (void)stream;
    if (!(what & BEV_EVENT_CONNECTED)) /* which is the end of TLS's handshake */
        dismiss(visitor);
}

static void discard(struct bufferevent *stream, void *visitor)
{
    (void)visitor;
    evbuffer_drain(bufferevent_get_input(stream), SIZE_MAX);
}

static void on_refusal_sent(struct bufferevent *stream, void *visitor)
{
    (void)visitor;
    if (!evbuffer_get_length(bufferevent_get_output(stream)))
        shutdown(bufferevent_getfd(stream), SHUT_WR);
}

void visitor_refuse(Visitor *visitor, int status, const Error *error)
{
    AUTO_FREE char *reply = error_reply(error);
    visitor->stage = REFUSED;
    leave_room(visitor);
    set_stranger(visitor, true);
    wake_in(visitor, LINGER_S);
    bufferevent_setcb(visitor->stream, discard, on_refusal_sent, on_broken, visitor);
    discard(visitor->stream, visitor);
    /* Chunks that have come are libevent's, until the connection ends. */
    if (visitor->is_chunked && visitor->body_bytes > READ_AHEAD)
        wake_in(visitor, 1);
    evbuffer_add_printf(bufferevent_get_output(visitor->stream),
                        "HTTP/1.1 %d Refused\r\nContent-Type: application/json\r\n"
                        "Cache-Control: no-store\r\nX-Content-Type-Options: nosniff\r\n"
                        "Connection: close\r\n%sContent-Length: %zu\r\n\r\n%s\n",
                        status,
                        status == 401                    ? "WWW-Authenticate: Bearer\r\n"
                        : status == 429 || status == 503 ? "Retry-After: " RETRY_AFTER "\r\n"
                                                         : "",
                        strlen(reply) + 1, reply);
    bufferevent_enable(visitor->stream, EV_READ | EV_WRITE);
}

static bool take_room(Visitor *visitor, size_t bytes, Error *error)
{
    Room *room = visitor->pass.room;
    if (bytes <= SMALL_BODY || !room)
        return true;
    size_t others = room->held_bytes - visitor->room_bytes;
    if (others && others + bytes > room->most_bytes)
        return fail(error, "the server is too busy: it holds its limit of %s of %s; try again",
                    size_phrase((double)room->most_bytes).text, room->what);
    visitor->room_bytes = bytes;
    room->held_bytes = others + bytes;
    return true;
}

/* It goes by what has come too, so that nothing rests on reading the headers as libevent does. */
static bool check_body(Visitor *visitor)
{
    Error error = {0};
    size_t largest = visitor->pass.largest_body, come = visitor->body_bytes;
    size_t framing = visitor->is_chunked ? largest / 64 : 0;
    if (visitor->declared_bytes > largest || come > largest + framing + READ_AHEAD) {
        error_set(&error, ERROR_BAD_INPUT, "the request's body is over the limit of %s",
                  size_phrase((double)largest).text);
        error_set_hint(&error, "send less at a time; docs/limits.md has the limits");
    } else if (take_room(visitor, come > visitor->declared_bytes ? come : visitor->declared_bytes,
                         &error)) {
        return true;
    }
    visitor_refuse(visitor, error.kind == ERROR_BAD_INPUT ? 413 : 503, &error);
    return false;
}

static void count_bytes(struct evbuffer *input, const struct evbuffer_cb_info *change,
                        void *argument)
{
    (void)input;
    Visitor *visitor = argument;
    if (change->n_added)
        visitor->heard_s = monotonic_seconds();
    if (visitor->stage == IN_BODY && change->n_added) {
        visitor->body_bytes += change->n_added;
        check_body(visitor);
    } else if (visitor->stage == SERVED && change->n_added) {
        bufferevent_disable(visitor->stream, EV_READ); /* libevent reads on while it replies */
    }
}

static double grace_of(const Visitor *visitor)
{
    return visitor->pass.is_known ? IDLE_TIMEOUT_S : STRANGERS_GRACE_S;
}

void visitor_admit(Visitor *visitor, Pass pass)
{
    struct bufferevent *stream = visitor->stream;
    visitor->pass = pass;
    visitor->stage = IN_BODY;
    visitor->body_bytes = evbuffer_get_length(bufferevent_get_input(stream)) - visitor->head_bytes;
    if (!check_body(visitor))
        return;
    if (pass.is_known)
        set_stranger(visitor, false);
    visitor->began_s = visitor->heard_s = monotonic_seconds();
    wake_in(visitor, grace_of(visitor));
    bufferevent_setcb(stream, visitor->read, visitor->write, visitor->event, visitor->connection);
    bufferevent_enable(stream, EV_READ);
    visitor->read(stream, visitor->connection);
}

static size_t most_connections(void)
{
    struct rlimit files = {0};
    getrlimit(RLIMIT_NOFILE, &files);
    size_t spare = files.rlim_cur / 2 < SPARE_DESCRIPTORS ? files.rlim_cur / 2 : SPARE_DESCRIPTORS;
    return files.rlim_cur - spare < MOST_CONNECTIONS ? files.rlim_cur - spare : MOST_CONNECTIONS;
}

enum { TLS_HANDSHAKE = 0x16 };

static void read_head(Visitor *visitor, Judge *judge, void *context)
{
    struct evbuffer *input = bufferevent_get_input(visitor->stream);
    size_t length = evbuffer_get_length(input);
    AUTO(head_free) Head head = {0};
    Error error = {0};
    const char *bytes = (const char *)evbuffer_pullup(input, -1);
    if (length && *bytes == TLS_HANDSHAKE) { /* which would wait in vain for an answer */
        error_set(&error, ERROR_BAD_INPUT, "this address speaks plain HTTP");
        visitor_refuse(visitor, 400, &error);
    } else if (length && !head_read(bytes, length, &head, &error)) {
        visitor_refuse(visitor, 431, &error);
    } else if (head.length && visitor->door->count > most_connections()) {
        error_set(&error, ERROR_FAILED,
                  "the server is too busy: it has its limit of %zu connections; try again",
                  most_connections());
        visitor_refuse(visitor, 503, &error);
    } else if (head.length) {
        visitor->head_bytes = head.length;
        visitor->declared_bytes = head.body_bytes;
        visitor->is_chunked = head.is_chunked;
        judge(context, visitor, &head);
    }
}

static void on_head_bytes(struct bufferevent *stream, void *argument)
{
    Visitor *visitor = argument;
    if (visitor->stage == IDLE && evbuffer_get_length(bufferevent_get_input(stream))) {
        visitor->stage = IN_HEAD;
        visitor->began_s = monotonic_seconds();
        wake_in(visitor, STRANGERS_GRACE_S);
    }
    if (visitor->stage == IN_HEAD)
        read_head(visitor, visitor->door->judge, visitor->door->context);
}

static void await_request(Visitor *visitor)
{
    if (!visitor->connection) {
        adopt(visitor);
        if (visitor->door->newcomers >= ACCEPTED_AT_ONCE)
            evconnlistener_enable(visitor->door->listener);
        visitor->door->newcomers = 0;
    }
    visitor->stage = IDLE;
    visitor->pass = (Pass){0};
    visitor->body_bytes = 0;
    wake_in(visitor, IDLE_TIMEOUT_S);
    bufferevent_setcb(visitor->stream, on_head_bytes, NULL, on_broken, visitor);
    evbuffer_prepend_buffer(bufferevent_get_input(visitor->stream), visitor->early);
    on_head_bytes(visitor->stream, visitor);
}

static void check_pace(Visitor *visitor)
{
    Error error = {0};
    double slow_s =
        visitor->began_s + grace_of(visitor) + (double)visitor->body_bytes / SLOWEST_PACE;
    double silent_s = visitor->heard_s + IDLE_TIMEOUT_S;
    double left_s = fmin(slow_s, silent_s) - monotonic_seconds();
    if (left_s > 0) {
        wake_in(visitor, left_s);
        return;
    }
    if (silent_s < slow_s)
        error_set(&error, ERROR_FAILED,
                  "the request stopped part way: the limit is %d s of silence", IDLE_TIMEOUT_S);
    else
        error_set(
            &error, ERROR_FAILED,
            "the request came too slowly: the limit is %.0f s, and 1 s for each KiB of its body",
            grace_of(visitor));
    visitor_refuse(visitor, 408, &error);
}

static void on_timer(evutil_socket_t unused, short what, void *argument)
{
    (void)unused, (void)what;
    Visitor *visitor = argument;
    if (visitor->stage == ARRIVED)
        await_request(visitor);
    else if (visitor->stage == IN_HEAD || visitor->stage == IN_BODY)
        check_pace(visitor);
    else
        dismiss(visitor);
}

/* libevent is about to set the stream's callbacks, so ours are set just after, before any read. */
static void arrive(Visitor *visitor)
{
    visitor->stage = ARRIVED;
    set_stranger(visitor, true);
    event_active(visitor->timer, EV_TIMEOUT, 0);
}

static struct bufferevent *on_connection(struct event_base *loop, void *argument)
{
    Door *door = argument;
    if (door->stranger_count &&
        (door->stranger_count >= MOST_STRANGERS || door->count >= most_connections()))
        dismiss(TAILQ_FIRST(&door->strangers));
    if (++door->newcomers >= ACCEPTED_AT_ONCE)
        evconnlistener_disable(door->listener);
    Visitor *visitor = NEW(Visitor, 1);
    *visitor =
        (Visitor){.door = door,
                  .stream = door->tls ? tls_connection(loop, door->tls)
                                      : bufferevent_socket_new(loop, -1, BEV_OPT_CLOSE_ON_FREE),
                  .early = evbuffer_new(),
                  .timer = evtimer_new(loop, on_timer, visitor)};
    visitor->counter =
        evbuffer_add_cb(bufferevent_get_input(visitor->stream), count_bytes, visitor);
    door->count++;
    arrive(visitor);
    return visitor->stream;
}

void visitor_detain(Visitor *visitor)
{
    visitor->stage = DETAINED;
    visitor->is_held = true;
    event_del(visitor->timer);
    bufferevent_disable(visitor->stream, EV_READ);
}

void visitor_release(Visitor *visitor, Judge *judge, void *context)
{
    visitor->is_held = false;
    if (!free_if_gone(visitor))
        read_head(visitor, judge, context);
}

Visitor *door_take(Door *door, struct evhttp_request *request)
{
    struct bufferevent *stream =
        evhttp_connection_get_bufferevent(evhttp_request_get_connection(request));
    Visitor *visitor = door->by_socket[bufferevent_getfd(stream)];
    visitor->stage = SERVED;
    visitor->is_held = true;
    set_stranger(visitor, false);
    event_del(visitor->timer);
    bufferevent_disable(stream, EV_READ);
    return visitor;
}

/* libevent would go straight on to a request that has come already, so that is put aside. */
static void on_reply_sent(struct evhttp_request *request, void *argument)
{
    (void)request;
    Visitor *visitor = argument;
    bufferevent_disable(visitor->stream, EV_READ); /* which calls off a read that is due now */
    evbuffer_add_buffer(visitor->early, bufferevent_get_input(visitor->stream));
    arrive(visitor);
}

void visitor_answer(Visitor *visitor, struct evhttp_request *request)
{
    visitor->is_held = false;
    if (free_if_gone(visitor))
        return;
    leave_room(visitor);
    set_stranger(visitor, !visitor->pass.is_known);
    evhttp_request_set_on_complete_cb(request, on_reply_sent, visitor);
}

bool visitor_is_known(const Visitor *visitor)
{
    return visitor->pass.is_known;
}

/* Out of descriptors, accept fails at once and for ever; idle connections time out meanwhile. */
static void pause_accepting(struct evconnlistener *listener, void *argument)
{
    (void)listener, (void)argument;
    usleep(ACCEPT_PAUSE_US);
}

void door_open(Door *door, struct evhttp *http, int listener)
{
    TAILQ_INIT(&door->strangers);
    evhttp_set_bevcb(http, on_connection, door);
    evhttp_set_max_headers_size(http, LARGEST_HEAD); /* for those that follow a chunked body */
    evhttp_set_timeout(http, LIBEVENT_TIMEOUT_S);
    door->listener =
        evhttp_bound_socket_get_listener(evhttp_accept_socket_with_handle(http, listener));
    evconnlistener_set_error_cb(door->listener, pause_accepting);
}

void door_close(Door *door, struct evhttp *http)
{
    Visitor *visitor;
    TAILQ_FOREACH(visitor, &door->strangers, link)
    if (!visitor->connection)
        adopt(visitor);
    evhttp_free(http);
    free(door->by_socket);
}
