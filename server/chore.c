#include "server/chore.h"

#include "common/log.h"

static bool goes_on(void *stopping, const char *stage, double share)
{
    (void)stage, (void)share;
    return !atomic_load((atomic_bool *)stopping);
}

Progress progress_until(atomic_bool *stopping)
{
    return (Progress){goes_on, stopping};
}

static void *run(void *argument)
{
    Chore *chore = argument;
    /* A failure that lasts is logged once. */
    for (Error last = {0}; !atomic_load(&chore->stopping); bell_wait(&chore->bell, chore->rest_s)) {
        Error error = {0};
        chore->rest_s = 1;
        if ((!db_open(&chore->db, &error) || !chore->step(chore, &error)) &&
            error.kind != ERROR_CANCELLED && !text_equal(error.message, last.message))
            log_line("%s", error.message);
        db_tidy(&chore->db);
        last = error;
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
