/*
 * A running gate: its pools and volumes. One mutex guards them all, and is never held across I/O.
 * Neither a pool nor a volume is freed before the gate is, so a pointer to one stays good.
 */
#pragma once

#include "actuators/gate/journal.h"
#include "actuators/gate/settings.h"
#include "actuators/gate/tally.h"
#include "common/host/line_socket.h"
#include "common/threads.h"

typedef struct Gate Gate;
typedef struct Mirror Mirror;

typedef struct {
    char *name;
    Location location; /* these two never change */
    Scheduler scheduler;
    Flow copies; /* what moves read and write here */
    Tally tally;
    double reserved, own_reserved; /* only for admission */
} GatePool;

typedef struct {
    bool listed;
    Controls own;    /* from the settings, or from `set` */
    Controls leased; /* an agent's, which stand over those until the lease ends */
} Terms;

typedef struct {
    Gate *gate;
    char *name;
    GatePool *pool;
    GatePool *bound_for; /* during a move; it has its reserve on both */
    Terms terms;
    Terms staged; /* these two are what a change would make of it */
    GatePool *staged_pool;
    Flow flow;
    Tally tally;
    double crowded; /* requests that took the last of their connection's threads */
    Phrase last_error;
    size_t clients;   /* a move is one */
    size_t users;     /* requests that are dispatched, and have not ended */
    Mirror *mirror;   /* its latest move since the gate started, or NULL */
    bool is_mirrored; /* every change must go to the mirror too */
    bool lost_writes; /* a flush of ours failed, and its clients have not been told */
    bool is_broken;   /* it is not known which copy is the true one, until the gate restarts */
    Store *store;     /* while it has clients */
    /* Opening a store can be slow, so it has its own lock, taken before the gate's. */
    pthread_mutex_t opening;
    size_t openers;
} Volume;

struct Gate {
    char *path, *state_dir;
    Time started_us;
    void (*warn)(const char *message);
    pthread_mutex_t mutex;
    pthread_cond_t changed; /* something that a move waits for */
    GatePool **pools;
    Volume **volumes;
    size_t pool_count, volume_count;
    Names pool_names, volume_names; /* a NameId is the index */
    double lease_until_s, wake_at_s;
    bool has_timer, closing;
    pthread_t timer;
    Bell bell;
    int state_lock; /* -1 unless it has the state folder, and with it a control socket and moves */
    Journal journal;
    LineServer control;
    pthread_mutex_t changing; /* held for the whole of a command that changes anything */
};

/* Reads the settings, and starts no thread. */
Gate *gate_open(const char *path, void (*warn)(const char *message), Error *error);
void gate_start(Gate *gate);
void gate_close(Gate *gate); /* once no request is in it */

/* Takes the mutex, and gives the time. */
double gate_lock(Gate *gate);
void gate_unlock(Gate *gate);
void gate_warn(const Gate *gate, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* With the mutex. Each is NULL, with an error, if there is no such name. A name may be NULL. */
Volume *gate_volume(const Gate *gate, const char *name, Error *error);
GatePool *gate_pool(const Gate *gate, const char *name, Error *error);
/* With the mutex. */
void gate_wake_by(Gate *gate, double at_s);
