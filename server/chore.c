#include "server/chore.h"

#include "common/log.h"

static bool goes_on(void *stopping, const char *stage, double share)
{
    (void)stage, (void)share;
    return !atomic_load((atomic_bool *)stopping);
}

Progress progress_until(atomic_bool *stopping)
{
    return (Progress){.report = goes_on, .context = stopping};
}

static void *run(void *argument)
{
    Chore *chore = argument;

    for (Error last = {0}; !atomic_load(&chore->stopping); bell_wait(&chore->bell, chore->rest_s)) {
        Error error = {0};
        chore->rest_s = 1;
        if (db_open(&chore->db, &error) && chore->step(chore, &error))
            error = (Error){0};
        log_once(&last, &error);
        db_tidy(&chore->db);
    }
    db_close(&chore->db);
    return NULL;
}

void chore_start(Chore *chore, ChoreStep *step, const char *conninfo, void *context)
{
    *chore = (Chore){.step = step, .context = context, .db.conninfo = conninfo, .bell = BELL};
    thread_start(&chore->thread, run, chore);
}

void chore_wake(Chore *chore)
{
    bell_ring(&chore->bell);
}

void chore_stop(Chore *chore)
{
    atomic_store(&chore->stopping, true);
    chore_wake(chore);
    pthread_join(chore->thread, NULL);
}
