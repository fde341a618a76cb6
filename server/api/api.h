/* The HTTP side of the API. On the event loop it only checks the token and finds the route. */
#pragma once

#include "server/api/lane.h"

typedef struct {
    const char *token, *conninfo;
    Chore *planning;
    struct evhttp *http;
    Lane quick, slow;
} Api;

/* The caller has set the first three fields. The API takes the listening socket over. */
void api_start(Api *api, struct event_base *loop, int listener);
void api_stop(Api *api);
