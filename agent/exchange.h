/* Two threads: one waits on the server for what should be true, and one tells it what is. */
#pragma once

#include "agent/link.h"
#include "common/threads.h"

typedef struct {
    const Link *link;
    Bell *arrival; /* rung for each desired state */
    pthread_t listener, reporter;
    Bell listener_bell, reporter_bell;
    pthread_mutex_t mutex;
    json_t *desired;
    double desired_at_s;
    char *report;
    atomic_bool is_refused; /* the server's last answer was that it knows no such agent */
} Exchange;

void exchange_start(Exchange *exchange, const Link *link, Bell *arrival);
/* The desired state that has come since the last call, with when it came; or NULL. */
json_t *exchange_take(Exchange *exchange, double *at_s);
/* It replaces any report that has not gone yet. */
void exchange_report(Exchange *exchange, const json_t *report);
/* Once the link's `stop` is set. */
void exchange_stop(Exchange *exchange);
