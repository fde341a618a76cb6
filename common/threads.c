#include "common/threads.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "common/log.h"

static double seconds_of(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

static struct timespec timespec_of(double seconds)
{
    double whole, part = modf(fmax(seconds, 0), &whole);
    return (struct timespec){(time_t)whole, (long)(part * 1e9)};
}

double monotonic_seconds(void)
{
    return seconds_of(CLOCK_BOOTTIME);
}

double wall_seconds(void)
{
    return seconds_of(CLOCK_REALTIME);
}

void sleep_seconds(double seconds)
{
    struct timespec length = timespec_of(seconds);
    nanosleep(&length, NULL);
}

void thread_start(pthread_t *thread, void *(*body)(void *), void *argument)
{
    int cause = pthread_create(thread, NULL, body, argument);
    if (cause) {
        log_line("cannot start a thread: %s", strerror(cause));
        abort();
    }
}

void bell_ring(Bell *bell)
{
    pthread_mutex_lock(&bell->mutex);
    bell->rung = true;
    pthread_cond_signal(&bell->change);
    pthread_mutex_unlock(&bell->mutex);
}

void bell_wait(Bell *bell, double most_s)
{
    struct timespec until = timespec_of(seconds_of(CLOCK_MONOTONIC) + most_s);
    pthread_mutex_lock(&bell->mutex);
    while (!bell->rung &&
           pthread_cond_clockwait(&bell->change, &bell->mutex, CLOCK_MONOTONIC, &until) == 0) {
    }
    bell->rung = false;
    pthread_mutex_unlock(&bell->mutex);
}
