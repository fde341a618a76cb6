/*
 * Messages between agents: one UDP datagram each, of an HMAC-SHA256 and then JSON. Nothing is
 * parsed until its code is right for one of this host's pools, and none is taken twice.
 */
#pragma once

#include <stdatomic.h>

#include "common/json.h"
#include "common/threads.h"

/* Starts as {0}, which sends and hears nothing. */
typedef struct {
    bool is_open;
    int socket;
    Phrase address; /* with the port that it got */
    Bell *arrival;
    pthread_t thread;
    atomic_bool stop;
    double last_sent_ms;
    pthread_mutex_t mutex; /* for the rest */
    json_t *keys;          /* by pool */
    json_t *latest;        /* {pool: {host: message}} */
} Peers;

/* Rings `arrival` for each message that it takes. */
bool peers_open(Peers *peers, const char *address, Bell *arrival, Error *error);
void peers_close(Peers *peers);

/* With the mutex. True if the datagram is genuine and new. */
bool peers_take(Peers *peers, const char *datagram, size_t length);

void peers_set_keys(Peers *peers, const json_t *keys);
/* `message` has "pool" and "host", and is stamped here. `to` lists objects with an "address". */
void peers_send(Peers *peers, json_t *message, const json_t *to);
/* The last from that host, with "heard" by monotonic_seconds, for the caller to free; or NULL. */
json_t *peers_latest(Peers *peers, const char *pool, const char *host);
