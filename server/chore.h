/* Work that the server does by itself: a thread that looks in the database for something to do. */
#pragma once

#include <stdatomic.h>

#include "common/progress.h"
#include "common/threads.h"
#include "server/store/db.h"

typedef struct Chore Chore;

/* Does what is waiting. It may set `chore->rest_s`, which is a second otherwise. */
typedef bool ChoreStep(Chore *chore, Error *error);

struct Chore {
    ChoreStep *step;
    void *context; /* the step's own */
    Db db;
    double rest_s; /* before the next step, unless it is woken */
    atomic_bool stopping;
    Bell bell;
    pthread_t thread;
};

void chore_start(Chore *chore, ChoreStep *step, const char *conninfo, void *context);
void chore_wake(Chore *chore);
/* Cancels the step that is running, and waits for it. */
void chore_stop(Chore *chore);

/* Cancels work once `stopping` is set. */
Progress progress_until(atomic_bool *stopping);
