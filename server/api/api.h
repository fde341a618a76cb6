/* The HTTP side of the API. On the event loop it only finds the route. */
#pragma once

#include "server/api/parking.h"
#include "server/tls.h"

typedef struct {
    const char *token, *conninfo;
    const Crew *crew;
    Tls *tls; /* NULL for plain HTTP */
    char *admin_digest;
    struct evhttp *http;
    Lane lanes[LANE_COUNT];
    Parking parking;
} Api;

/* The caller has set the first four fields. The API takes the listening socket over. */
void api_start(Api *api, struct event_base *loop, int listener);
/* Nothing may announce to its parking afterwards. */
void api_stop(Api *api);
