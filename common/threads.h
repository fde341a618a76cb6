/* Threads, and waiting. */
#pragma once

#include <pthread.h>
#include <stdbool.h>

/* Since the machine started, counting time that it slept. */
double monotonic_seconds(void);
double wall_seconds(void); /* since 1970 */
void sleep_seconds(double seconds);

/* Like running out of memory, a failure here ends the process. */
void thread_start(pthread_t *thread, void *(*body)(void *), void *argument);

/* Wakes one thread that rests. A ring is remembered until that thread next waits. */
typedef struct {
    pthread_mutex_t mutex;
    pthread_cond_t change;
    bool rung;
} Bell;

#define BELL ((Bell){PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER, false})

void bell_ring(Bell *bell);
void bell_wait(Bell *bell, double most_s);
