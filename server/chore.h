/* Work that the server does by itself: a thread that looks in the database for something to do. */
#pragma once

#include <pthread.h>
#include <stdatomic.h>

#include "common/progress.h"
#include "server/store/db.h"

typedef struct Chore Chore;

/* Does what is waiting. It may set `chore->rest_s`, which is a second otherwise. */
typedef bool ChoreStep(Chore *chore, Error *error);

struct Chore {
    ChoreStep *step;
    Db db;
    double rest_s; /* before the next step, unless it is woken */
    atomic_bool stopping;
    bool woken;
    pthread_t thread;
    pthread_mutex_t mutex;
    pthread_cond_t change;
};

void chore_start(Chore *chore, ChoreStep *step, const char *conninfo);
void chore_wake(Chore *chore);
/* Cancels the step that is running, and waits for it. */
void chore_stop(Chore *chore);

/* Cancels work once `stopping` is set. */
Progress progress_until(atomic_bool *stopping);
double monotonic_seconds(void);
/* Like running out of memory, a failure here ends the process. */
void thread_start(pthread_t *thread, void *(*body)(void *), void *argument);
