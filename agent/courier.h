/* A thread that takes samples to the server in batches, and spools them while it is away. */
#pragma once

#include "agent/link.h"
#include "agent/spool.h"
#include "common/threads.h"

typedef struct {
    const Link *link;
    char *folder;
    Spool spool;
    pthread_t thread;
    pthread_mutex_t mutex;
    Buffer waiting; /* rows */
    Bell bell;
} Courier;

void courier_start(Courier *courier, const Link *link, const Settings *settings);
/* Rows from sample_csv_full_row. Any thread may add them. */
void courier_add(Courier *courier, const Buffer *rows);
/* Once the link's `stop` is set. What has not been sent is spooled. */
void courier_stop(Courier *courier);
