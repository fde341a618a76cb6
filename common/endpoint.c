#include "common/endpoint.h"

#include <netdb.h>
#include <netinet/in.h>
#include <string.h>

#include "common/memory.h"

enum { HIGHEST_PORT = 65535 };

bool endpoint_parse(const char *text, Endpoint *endpoint)
{
    const char *colon = text ? strrchr(text, ':') : NULL;
    if (!colon)
        return false;
    const char *port = colon + 1;
    int bracket = text[0] == '[' && colon[-1] == ']';
    AUTO_FREE char *host = format_text("%.*s", (int)(colon - text) - 2 * bracket, text + bracket);
    struct addrinfo *found = NULL, wanted = {.ai_flags = AI_NUMERICHOST | AI_NUMERICSERV};
    if (!*port || port[strspn(port, "0123456789")] || strtol(port, NULL, 10) > HIGHEST_PORT ||
        getaddrinfo(text_equal(host, "localhost") ? "127.0.0.1" : host, port, &wanted, &found) != 0)
        return false;
    *endpoint = (Endpoint){.length = found->ai_addrlen};
    memcpy(&endpoint->address, found->ai_addr, found->ai_addrlen);
    freeaddrinfo(found);
    return true;
}

Endpoint endpoint_of_socket(int socket)
{
    Endpoint endpoint = {.length = sizeof endpoint.address};
    getsockname(socket, (struct sockaddr *)&endpoint.address, &endpoint.length);
    return endpoint;
}

Phrase endpoint_phrase(const Endpoint *endpoint)
{
    char host[INET6_ADDRSTRLEN] = "", port[8] = "";
    getnameinfo(endpoint_address(endpoint), endpoint->length, host, sizeof host, port, sizeof port,
                NI_NUMERICHOST | NI_NUMERICSERV);
    return phrase(strchr(host, ':') ? "[%s]:%s" : "%s:%s", host, port);
}
