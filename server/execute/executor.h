/* Takes approved actions on, a pass at a time, and says what each host should do. */
#pragma once

#include "server/chore.h"

/* Starts as EXECUTOR. Any thread of any server may run a pass; they take turns. */
typedef struct {
    pthread_mutex_t mutex;
    _Atomic double last_s; /* when a pass last succeeded */
} Executor;

#define EXECUTOR ((Executor){.mutex = PTHREAD_MUTEX_INITIALIZER})

/* One transaction, so a crash leaves either all of a pass or none. */
bool executor_pass(Executor *executor, Db *db, Error *error);
ChoreStep executor_step; /* its context is the Executor */
/* Leases are renewed only while this holds, since nothing else would ever end a limit. */
bool executor_is_working(const Executor *executor);
