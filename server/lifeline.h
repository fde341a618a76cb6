/*
 * The server's first connection, and a thread that speaks on it twice a second. While it does, the
 * other servers leave this one's sessions alone; once it is silent they end them, and with them go
 * its locks and its means to write. It does the same to them. When the database itself is silent,
 * it cuts this server's connections, and looks for the primary. docs/failover.md has the reasons.
 */
#pragma once

#include <stdatomic.h>

#include "common/threads.h"
#include "server/store/db_hosts.h"
#include "server/store/roll.h"

/* Starts as {0}, and must not be moved. */
typedef struct {
    Db db;
    DbHosts hosts;
    atomic_size_t host; /* the one that it is on, or will try first */
    int64_t number;
    Lineage lineage; /* of the database that it is on */
    json_t *others;  /* {number: {pulse, missed}} */
    Error last_strike;
    pthread_mutex_t mutex; /* for the next three */
    Lineage latest;        /* that any host has shown */
    void (*announce)(void *listener);
    void *listener;
    _Atomic double cut_at_s;
    atomic_bool stopping;
    int alarm; /* a descriptor that ends the keeper's rest */
    Bell scout_bell;
    pthread_t keeper, scout;
} Lifeline;

/* From here on, every Db of the process goes where the lifeline does. */
bool lifeline_start(Lifeline *lifeline, const char *conninfo, Error *error);
/* `announce` is called when a host's desired state may have changed, on any server. NULL is none.
 */
void lifeline_listen(Lifeline *lifeline, void (*announce)(void *listener), void *listener);
/* The server is stopping. A commit that waits for a lost standby is not to hold that up for ever.
 */
void lifeline_wind_down(Lifeline *lifeline);
void lifeline_stop(Lifeline *lifeline);
