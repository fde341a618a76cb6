/*
 * A Unix socket on which each connection carries one line of JSON each way. A failure's reply is
 * {"error", "hint", "bad_input"}. Only the user who listens, and root, are answered.
 */
#pragma once

#include <pthread.h>

#include "common/json.h"

/* Gives the reply, or NULL and an error. Several threads may be in it at once. */
typedef json_t *LineHandler(void *context, const json_t *request, Error *error);

enum { LINE_THREADS = 3 }; /* so that one slow request holds up no other */

typedef struct {
    char *path; /* NULL unless it is listening */
    int listener;
    LineHandler *handle;
    void *context;
    pthread_t threads[LINE_THREADS];
} LineServer;

/* It replaces a socket that is there, so the caller must know that nobody else listens on it. */
bool line_server_start(LineServer *server, const char *path, LineHandler *handle, void *context,
                       Error *error);
void line_server_stop(LineServer *server);

/* Takes `request` over. Gives the reply, or NULL. The error is ERROR_ABSENT if nobody listens. */
json_t *line_call(const char *path, json_t *request, int timeout_s, Error *error);
