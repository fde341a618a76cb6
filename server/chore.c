#include "server/chore.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "server/log.h"

static bool goes_on(void *stopping, const char *stage, double share)
{
    (void)stage, (void)share;
    return !atomic_load((atomic_bool *)stopping);
}

Progress progress_until(atomic_bool *stopping)
{
    return (Progress){goes_on, stopping};
}

double monotonic_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

static void rest(Chore *chore)
{
    double whole, part = modf(monotonic_seconds() + chore->rest_s, &whole);
    struct timespec until = {(time_t)whole, (long)(part * 1e9)};
    pthread_mutex_lock(&chore->mutex);
    while (!chore->woken &&
           pthread_cond_clockwait(&chore->change, &chore->mutex, CLOCK_MONOTONIC, &until) == 0) {
    }
    chore->woken = false;
    pthread_mutex_unlock(&chore->mutex);
}

static void *run(void *argument)
{
    Chore *chore = argument;
    /* A failure that lasts is logged once. */
    for (Error last = {0}; !atomic_load(&chore->stopping); rest(chore)) {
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

void chore_start(Chore *chore, ChoreStep *step, const char *conninfo)
{
    *chore = (Chore){.step = step,
                     .db.conninfo = conninfo,
                     .mutex = PTHREAD_MUTEX_INITIALIZER,
                     .change = PTHREAD_COND_INITIALIZER};
    thread_start(&chore->thread, run, chore);
}

void chore_wake(Chore *chore)
{
    pthread_mutex_lock(&chore->mutex);
    chore->woken = true;
    pthread_cond_signal(&chore->change);
    pthread_mutex_unlock(&chore->mutex);
}

void chore_stop(Chore *chore)
{
    atomic_store(&chore->stopping, true);
    chore_wake(chore);
    pthread_join(chore->thread, NULL);
}

void thread_start(pthread_t *thread, void *(*body)(void *), void *argument)
{
    int cause = pthread_create(thread, NULL, body, argument);
    if (cause) {
        log_line("cannot start a thread: %s", strerror(cause));
        abort();
    }
}
