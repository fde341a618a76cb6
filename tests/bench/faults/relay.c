#include "tests/bench/faults/relay.h"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <unistd.h>

#include "common/endpoint.h"

enum { NEAR, FAR, LOOK_EVERY_MS = 50 };

typedef struct {
    const Relay *relay;
    int sockets[2];
    Buffer said[2];
    bool is_marked;
} Passage;

static Endpoint endpoint_at(const Relay *relay, int port)
{
    Endpoint endpoint;
    endpoint_parse(phrase("%s:%d", relay->address, port).text, &endpoint);
    return endpoint;
}

static bool pass_on(Passage *passage, int from)
{
    const Relay *relay = passage->relay;
    char block[65536];
    ssize_t length = read(passage->sockets[from], block, sizeof block);
    if (length <= 0)
        return false;
    if (relay->overhear)
        buffer_append(&passage->said[from], block, (size_t)length);
    if (from == FAR && passage->is_marked)
        return false;
    passage->is_marked |= from == NEAR && *relay->mode == RELAY_DEAF &&
                          memmem(block, (size_t)length, relay->marker, strlen(relay->marker));
    return send(passage->sockets[!from], block, (size_t)length, MSG_NOSIGNAL) == length;
}

static void pump(Passage *passage)
{
    for (bool is_open = true; is_open && *passage->relay->mode != RELAY_CUT;) {
        struct pollfd waits[] = {{passage->sockets[NEAR], POLLIN}, {passage->sockets[FAR], POLLIN}};
        poll(waits, COUNT_OF(waits), LOOK_EVERY_MS);
        while (*passage->relay->mode == RELAY_STALLED)
            sleep_seconds(LOOK_EVERY_MS / 1000.0);
        for (int from = NEAR; is_open && from <= FAR; from++)
            is_open = !waits[from].revents || pass_on(passage, from);
    }
}

static void *carry(void *argument)
{
    AUTO_FREE Passage *passage = argument;
    const Relay *relay = passage->relay;
    double began_s = monotonic_seconds();
    Endpoint far = endpoint_at(relay, relay->far_port);
    passage->sockets[FAR] = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    for (int side = NEAR; side <= FAR; side++)
        setsockopt(passage->sockets[side], IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    if (connect(passage->sockets[FAR], endpoint_address(&far), far.length) == 0)
        pump(passage);
    if (passage->said[NEAR].data && passage->said[FAR].data)
        relay->overhear(relay->listener, passage->said[NEAR].data, passage->said[FAR].data,
                        began_s);
    for (int side = NEAR; side <= FAR; side++) {
        close(passage->sockets[side]);
        buffer_free(&passage->said[side]);
    }
    return NULL;
}

static void detach(void *(*body)(void *), void *argument)
{
    pthread_t thread;
    thread_start(&thread, body, argument);
    pthread_detach(thread);
}

static void *take_calls(void *argument)
{
    const Relay *relay = argument;
    for (int near; (near = accept4(relay->socket, NULL, NULL, SOCK_CLOEXEC)) >= 0;)
        detach(carry, copy_items(&(Passage){relay, {near}}, 1, sizeof(Passage)));
    return NULL;
}

void relay_start(Relay *relay)
{
    Endpoint near = endpoint_at(relay, relay->port);
    relay->socket = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    setsockopt(relay->socket, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int));
    cr_assert(bind(relay->socket, endpoint_address(&near), near.length) == 0 &&
              listen(relay->socket, SOMAXCONN) == 0);
    detach(take_calls, relay);
}
