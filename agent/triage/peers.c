#include "agent/triage/peers.h"

#include <errno.h>
#include <math.h>
#include <openssl/crypto.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

#include "agent/triage/seal.h"
#include "common/endpoint.h"
#include "common/memory.h"

enum { FORMAT = 1, LARGEST_DATAGRAM = 4096, POLL_MS = 200 };
#define MOST_SKEW_MS 30000.0 /* a message from before this agent started is refused by its age */

static bool is_new(const json_t *message, const json_t *last)
{
    double sent_ms = json_get_figure(message, "sent_ms"),
           last_ms = json_get_figure(last, "sent_ms");
    double now_ms = 1000 * wall_seconds();
    bool repeats = sent_ms <= last_ms && last_ms <= now_ms + MOST_SKEW_MS;
    return json_get_figure(message, "format") == FORMAT && fabs(sent_ms - now_ms) <= MOST_SKEW_MS &&
           !repeats;
}

static bool keep(Peers *peers, const char *pool, const char *text, size_t length)
{
    AUTO_JSON json_t *message = json_parse(text, length, &(Error){0});
    const char *host = json_get_text(message, "host");
    if (!json_object_get(peers->latest, pool))
        json_object_set_new(peers->latest, pool, json_object());
    json_t *hosts = json_object_get(peers->latest, pool);
    if (!host || !text_equal(json_get_text(message, "pool"), pool) ||
        !is_new(message, json_object_get(hosts, host)))
        return false;
    json_put_figure(message, "heard", monotonic_seconds());
    return json_object_set(hosts, host, message) == 0;
}

bool peers_take(Peers *peers, const char *datagram, size_t length)
{
    if (length <= SEAL_BYTES)
        return false;
    const char *pool, *text = datagram + SEAL_BYTES;
    const json_t *key;
    json_object_foreach (peers->keys, pool, key) {
        Seal seal = seal_of(json_string_value(key), text, length - SEAL_BYTES);
        if (CRYPTO_memcmp(seal.bytes, datagram, SEAL_BYTES) == 0)
            return keep(peers, pool, text, length - SEAL_BYTES);
    }
    return false;
}

static void *listen_on(void *argument)
{
    Peers *peers = argument;
    char datagram[LARGEST_DATAGRAM];
    while (!atomic_load(&peers->stop)) {
        poll(&(struct pollfd){peers->socket, POLLIN, 0}, 1, POLL_MS);
        ssize_t length = recv(peers->socket, datagram, sizeof datagram, 0);
        pthread_mutex_lock(&peers->mutex);
        bool taken = length > 0 && peers_take(peers, datagram, (size_t)length);
        pthread_mutex_unlock(&peers->mutex);
        if (taken)
            bell_ring(peers->arrival);
    }
    return NULL;
}

bool peers_open(Peers *peers, const char *address, Bell *arrival, Error *error)
{
    Endpoint wanted = {0};
    endpoint_parse(address, &wanted);
    int fd = socket(wanted.address.ss_family, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (fd < 0 || bind(fd, endpoint_address(&wanted), wanted.length) != 0) {
        error_set(error, ERROR_FAILED, "cannot listen on %s: %s", address, strerror(errno));
        if (fd >= 0)
            close(fd);
        return hint(error, "choose another \"peer_address\" in the settings");
    }
    Endpoint bound = endpoint_of_socket(fd);
    *peers = (Peers){.is_open = true,
                     .socket = fd,
                     .address = endpoint_phrase(&bound),
                     .arrival = arrival,
                     .mutex = PTHREAD_MUTEX_INITIALIZER,
                     .latest = json_object()};
    thread_start(&peers->thread, listen_on, peers);
    return true;
}

void peers_close(Peers *peers)
{
    if (!peers->is_open)
        return;
    atomic_store(&peers->stop, true);
    pthread_join(peers->thread, NULL);
    close(peers->socket);
    json_decref(peers->keys);
    json_decref(peers->latest);
    peers->is_open = false;
}

void peers_set_keys(Peers *peers, const json_t *keys)
{
    if (!peers->is_open)
        return;
    pthread_mutex_lock(&peers->mutex);
    json_decref(peers->keys);
    peers->keys = json_deep_copy(keys);
    pthread_mutex_unlock(&peers->mutex);
}

/* Only the caller's thread changes the keys, so it may read them without the lock. */
void peers_send(Peers *peers, json_t *message, const json_t *to)
{
    const char *key = json_get_text(peers->keys, json_get_text(message, "pool"));
    if (!peers->is_open || !key)
        return;
    peers->last_sent_ms = fmax(round(1000 * wall_seconds()), peers->last_sent_ms + 1);
    if (peers->last_sent_ms > 1000 * wall_seconds() + MOST_SKEW_MS) /* the clock was set back */
        peers->last_sent_ms = round(1000 * wall_seconds());
    json_put_figure(message, "format", FORMAT);
    json_put_figure(message, "sent_ms", peers->last_sent_ms);
    AUTO_FREE char *text = json_dumps(message, JSON_COMPACT);
    AUTO(buffer_free) Buffer datagram = {0};
    buffer_append(&datagram, (const char *)seal_of(key, text, strlen(text)).bytes, SEAL_BYTES);
    buffer_add(&datagram, text);
    size_t index;
    const json_t *peer;
    Endpoint endpoint;
    json_array_foreach (to, index, peer)
        if (endpoint_parse(json_get_text(peer, "address"), &endpoint))
            sendto(peers->socket, datagram.data, datagram.length, 0, endpoint_address(&endpoint),
                   endpoint.length);
}

json_t *peers_latest(Peers *peers, const char *pool, const char *host)
{
    if (!peers->is_open)
        return NULL;
    pthread_mutex_lock(&peers->mutex);
    json_t *message = json_deep_copy(json_object_get(json_object_get(peers->latest, pool), host));
    pthread_mutex_unlock(&peers->mutex);
    return message;
}
