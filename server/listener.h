/* The socket that the API listens on. */
#pragma once

#include "common/error.h"
#include "common/text.h"

typedef struct {
    int socket;
    Phrase address; /* with the port that it got, if 0 was asked for */
    bool is_loopback;
} Listener;

/* `address` is HOST:PORT, with an IPv6 host in brackets. */
bool listener_open(const char *address, Listener *listener, Error *error);
