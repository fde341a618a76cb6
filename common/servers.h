/* Requests to whichever of several Headroom servers answers. A list is URLs with commas between. */
#pragma once

#include "common/document.h"
#include "common/http.h"

enum { MOST_SERVERS = 16 };

/* Checks each URL, and puts a tidy list in place of the one given. */
bool servers_check(char **list, Error *error);
/* Into a `char *`: a URL, such a list, or a YAML list. */
bool read_servers(Document *document, Node *node, void *into);

/* What a caller has learned of a list, by its place there. Starts as {0}; threads may share it. */
typedef struct {
    atomic_size_t favourite;
    _Atomic double heard_s[MOST_SERVERS]; /* 0 until it has answered, and once it has failed */
} ServerMemory;

typedef struct {
    HttpReply http;
    char *server;  /* the one that gave it */
    double sent_s; /* to that one, by monotonic_seconds */
} ServerReply;

/*
 * The request's `url` is what follows a server's. It goes first to the server that answered last,
 * and is given up if that stops showing signs of life. Only if `may_repeat` does it then go to the
 * next: it must do no harm to carry it out twice, even much later. True if any reply came.
 */
bool servers_send(const char *list, ServerMemory *memory, const HttpRequest *request,
                  bool may_repeat, ServerReply *reply, Error *error);
void server_reply_free(ServerReply *reply);
