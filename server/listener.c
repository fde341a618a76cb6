#include "server/listener.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "common/endpoint.h"
#include "common/places.h"

bool listener_open(const char *address, Listener *listener, Error *error)
{
    Endpoint wanted;
    if (!endpoint_parse(address, &wanted)) {
        error_set(error, ERROR_BAD_INPUT, "--listen \"%s\" is not an IP address and a port",
                  address);
        return hint(error, "write it like " DEFAULT_LISTEN " or [::1]:7461");
    }
    int fd = socket(wanted.address.ss_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0),
        on = 1;
    if (fd < 0 || setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) != 0 ||
        bind(fd, endpoint_address(&wanted), wanted.length) != 0 || listen(fd, SOMAXCONN) != 0) {
        error_set(error, ERROR_FAILED, "cannot listen on %s: %s", address, strerror(errno));
        if (fd >= 0)
            close(fd);
        return hint(error, "choose another address with --listen");
    }
    Endpoint bound = endpoint_of_socket(fd);
    listener->socket = fd;
    listener->address = endpoint_phrase(&bound);
    listener->is_loopback = text_starts_with(listener->address.text, "127.") ||
                            text_starts_with(listener->address.text, "[::1]");
    return true;
}
