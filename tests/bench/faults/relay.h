/* Passes TCP connections on to a port of the same address, and fails them on demand. */
#pragma once

#include <stdatomic.h>

#include "tests/support/support.h"

typedef enum {
    RELAY_WELL,
    RELAY_CUT,     /* every connection is closed, and so is each new one */
    RELAY_STALLED, /* they stay open, and nothing passes until it is well again */
    RELAY_DEAF,    /* a request that has the `marker` gets through, and its reply does not */
} RelayMode;

/* It runs until the process ends, so it must last that long. */
typedef struct Relay {
    const char *address, *marker;
    int port, far_port;
    /* If not NULL, it is given all that was said on a connection, on that one's own thread. */
    void (*overhear)(void *listener, const char *request, const char *reply, double began_s);
    void *listener;
    const _Atomic RelayMode *mode;
    int socket;
} Relay;

void relay_start(Relay *relay);
