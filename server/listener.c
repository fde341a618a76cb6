#include "server/listener.h"

#include <errno.h>
#include <netdb.h>
#include <netinet/in.h>
#include <string.h>
#include <unistd.h>

#include "common/memory.h"
#include "common/places.h"

enum { HIGHEST_PORT = 65535 };

static struct addrinfo *resolve(const char *address, Error *error)
{
    const char *colon = strrchr(address, ':'), *port = colon ? colon + 1 : "";
    int bracket = address[0] == '[' && colon && colon[-1] == ']';
    AUTO_FREE char *host =
        format_text("%.*s", colon ? (int)(colon - address) - 2 * bracket : 0, address + bracket);
    struct addrinfo *found = NULL, wanted = {.ai_socktype = SOCK_STREAM,
                                             .ai_flags = AI_NUMERICHOST | AI_NUMERICSERV};
    if (*port && !port[strspn(port, "0123456789")] && strtol(port, NULL, 10) <= HIGHEST_PORT &&
        getaddrinfo(text_equal(host, "localhost") ? "127.0.0.1" : host, port, &wanted, &found) == 0)
        return found;
    error_set(error, ERROR_BAD_INPUT, "--listen \"%s\" is not an IP address and a port", address);
    error_set_hint(error, "write it like " DEFAULT_LISTEN " or [::1]:7461");
    return NULL;
}

static void describe(Listener *listener)
{
    struct sockaddr_storage bound = {0};
    socklen_t length = sizeof bound;
    char host[INET6_ADDRSTRLEN] = "", port[8] = "";
    getsockname(listener->socket, (struct sockaddr *)&bound, &length);
    getnameinfo((struct sockaddr *)&bound, length, host, sizeof host, port, sizeof port,
                NI_NUMERICHOST | NI_NUMERICSERV);
    listener->address = phrase(strchr(host, ':') ? "[%s]:%s" : "%s:%s", host, port);
    listener->is_loopback = text_starts_with(host, "127.") || text_equal(host, "::1");
}

bool listener_open(const char *address, Listener *listener, Error *error)
{
    struct addrinfo *found = resolve(address, error);
    if (!found)
        return false;
    int fd = socket(found->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0), on = 1;
    bool listening = fd >= 0 && setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) == 0 &&
                     bind(fd, found->ai_addr, found->ai_addrlen) == 0 && listen(fd, SOMAXCONN) == 0;
    int cause = errno;
    freeaddrinfo(found);
    if (!listening) {
        if (fd >= 0)
            close(fd);
        error_set(error, ERROR_FAILED, "cannot listen on %s: %s", address, strerror(cause));
        return hint(error, "choose another address with --listen");
    }
    listener->socket = fd;
    describe(listener);
    return true;
}
