/* The HTTP side of the API. On the event loop it only admits a request and finds its route. */
#pragma once

#include "server/api/admission.h"
#include "server/api/parking.h"

typedef struct {
    const char *token, *conninfo;
    const Crew *crew;
    Tls *tls;    /* NULL for plain HTTP */
    double rate; /* requests a second, for each token */
    char *admin_digest;
    struct evhttp *http;
    Door door;
    Admission admission;
    Lane lanes[LANE_COUNT];
    Parking parking;
} Api;

/* The caller has set the first five fields. The API takes the listening socket over. */
void api_start(Api *api, struct event_base *loop, int listener);
/* Nothing may announce to its parking afterwards. */
void api_stop(Api *api);
