/*
 * The API's connections. libevent 2.1 reads a whole request before it says anything, and counts no
 * connections, so the door keeps each from it until its head has been judged, and then watches how
 * much comes and how fast. All of it runs on the event loop.
 */
#pragma once

#include <event2/http.h>
#include <sys/queue.h>

#include "server/api/head.h"
#include "server/tls.h"

enum {
    SMALL_BODY = 32 << 10, /* anyone may send so much, and it takes no room */
    MOST_CONNECTIONS = 10000,
    MOST_STRANGERS = 1024,
    SPARE_DESCRIPTORS = 128, /* for the database, webhooks and files */
    IDLE_TIMEOUT_S = 60,
};
#define RETRY_AFTER "1" /* seconds */

typedef struct Visitor Visitor; /* a connection */

/* Memory for bodies of one kind. A body that is alone in it always fits. */
typedef struct {
    const char *what;
    size_t most_bytes, held_bytes;
} Room;

typedef struct {
    bool is_known;
    size_t largest_body;
    Room *room;
} Pass;

/* It must admit the visitor, refuse it, or detain it. */
typedef void Judge(void *context, Visitor *visitor, const Head *head);

/* Starts with the first three set. */
typedef struct {
    Tls *tls; /* NULL for plain HTTP */
    Judge *judge;
    void *context;
    struct evconnlistener *listener;
    /* Those that are idle, or not known to have a token, oldest first. They make way for others. */
    TAILQ_HEAD(, Visitor) strangers;
    size_t count, stranger_count, newcomers;
    Visitor **by_socket;
    size_t socket_count;
} Door;

/* `http` takes the listening socket over. */
void door_open(Door *door, struct evhttp *http, int listener);
/* It frees `http`. Every visitor has been released. */
void door_close(Door *door, struct evhttp *http);

void visitor_admit(Visitor *visitor, Pass pass);
/* Replies with the error, and ends the connection. */
void visitor_refuse(Visitor *visitor, int status, const Error *error);
/* Reads no more, until it is released to `judge`, which is not called if it has gone by then. */
void visitor_detain(Visitor *visitor);
void visitor_release(Visitor *visitor, Judge *judge, void *context);

/* Whose request this is, now that it has all come. Call visitor_answer before replying to it. */
Visitor *door_take(Door *door, struct evhttp_request *request);
void visitor_answer(Visitor *visitor, struct evhttp_request *request);
bool visitor_is_known(const Visitor *visitor);
