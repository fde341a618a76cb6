/* Two threads: one waits on the server for what should be true, and one tells it what is. */
#pragma once

#include "agent/link.h"
#include "common/threads.h"

typedef struct {
    json_t *desired;      /* NULL if none has come */
    double until_s, at_s; /* the end of its lease, and when it came, by monotonic_seconds */
    double server_s;      /* the database's time of day then, or NaN */
} Arrival;

typedef struct {
    const Link *link;
    Bell *arrival; /* rung for each desired state */
    pthread_t listener, reporter;
    Bell listener_bell, reporter_bell;
    pthread_mutex_t mutex;
    Arrival arrived;
    char *report;
    atomic_bool is_refused; /* the server's last answer was that it knows no such agent */
} Exchange;

void exchange_start(Exchange *exchange, const Link *link, Bell *arrival);
/* The desired state that has come since the last call. */
Arrival exchange_take(Exchange *exchange);
/* It replaces any report that has not gone yet. */
void exchange_report(Exchange *exchange, const json_t *report);
/* Once the link's `stop` is set. */
void exchange_stop(Exchange *exchange);
