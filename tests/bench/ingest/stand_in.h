/* What an agent says to the server, over real HTTP and with its own token, about no real disks. */
#pragma once

#include "tests/bench/ingest/rows.h"

enum { WORKLOADS_ON_A_HOST = 20 };

typedef struct {
    const char *url, *token;
    size_t number;
    Time start, end; /* of its samples */
    double delay_s;  /* hosts do not all send at one moment */
    atomic_bool *stop;
    pthread_t talker, listener;
    /* Read these once it has been joined. */
    size_t acknowledged, refusals, polls;
    double longest_wait_s; /* of a sample, from when it was ready until it was stored */
} StandIn;

Phrase stand_in_name(size_t number);
/* A host's workloads are each on another pool. */
Phrase stand_in_workload_name(size_t workload, size_t host_count);

void stand_ins_start(StandIn *hosts, size_t count);
/* Waits for their last samples to be stored. */
void stand_ins_join(StandIn *hosts, size_t count);
