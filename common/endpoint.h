/* An IP address and a port. No name is ever looked up. */
#pragma once

#include <sys/socket.h>

#include "common/text.h"

typedef struct {
    struct sockaddr_storage address;
    socklen_t length;
} Endpoint;

/* `text` is HOST:PORT, with an IPv6 host in brackets. It may be NULL. */
bool endpoint_parse(const char *text, Endpoint *endpoint);
Endpoint endpoint_of_socket(int socket);
Phrase endpoint_phrase(const Endpoint *endpoint);

static inline const struct sockaddr *endpoint_address(const Endpoint *endpoint)
{
    return (const struct sockaddr *)&endpoint->address;
}
