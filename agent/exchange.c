#include "agent/exchange.h"

#include "common/log.h"
#include "common/memory.h"

enum {
    FORMAT = 1,
    LISTEN_TIMEOUT_S = 25, /* the server holds a request for 15 s at most */
    REPORT_TIMEOUT_S = 10,
};
#define RETRY_S 1.0

static json_t *ask(const Exchange *exchange, double version, Error *error)
{
    AUTO_JSON json_t *desired = link_call(
        exchange->link, phrase("desired?after=%.0f", version).text, NULL, LISTEN_TIMEOUT_S, error);
    if (json_get_figure(desired, "format") == FORMAT && json_get_figure(desired, "version") >= 0 &&
        json_get_figure(desired, "lease_seconds") > 0)
        return json_incref(desired);
    if (desired)
        error_set(error, ERROR_FAILED, "the server's desired state is not of format %d", FORMAT);
    return NULL;
}

static void hand_over(Exchange *exchange, json_t *desired)
{
    pthread_mutex_lock(&exchange->mutex);
    json_decref(exchange->desired);
    exchange->desired = desired;
    exchange->desired_at_s = monotonic_seconds();
    pthread_mutex_unlock(&exchange->mutex);
    bell_ring(exchange->arrival);
}

static void *listen_on(void *argument)
{
    Exchange *exchange = argument;
    Error last = {0};
    for (double version = -1; !atomic_load(exchange->link->stop);) {
        Error error = {0};
        json_t *desired = ask(exchange, version, &error);
        if (desired && version < 0)
            log_line("connected to %s as %s", exchange->link->server,
                     json_get_text(desired, "host"));
        if (!atomic_load(exchange->link->stop))
            log_once(&last, &error);
        atomic_store(&exchange->is_refused, error.kind == ERROR_ABSENT);
        version = desired ? json_get_figure(desired, "version") : -1;
        if (desired)
            hand_over(exchange, desired);
        else
            bell_wait(&exchange->listener_bell, RETRY_S);
    }
    return NULL;
}

/* A report that is lost needs no retry: the next one says it all again. */
static void *report_on(void *argument)
{
    Exchange *exchange = argument;
    for (Error last = {0}; !atomic_load(exchange->link->stop);
         bell_wait(&exchange->reporter_bell, MINUTE)) {
        pthread_mutex_lock(&exchange->mutex);
        AUTO_FREE char *report = TAKE(exchange->report);
        pthread_mutex_unlock(&exchange->mutex);
        Error error = {0};
        if (report)
            json_decref(link_call(exchange->link, "report", report, REPORT_TIMEOUT_S, &error));
        if (error.kind == ERROR_BAD_INPUT)
            log_once(&last, &error);
    }
    return NULL;
}

void exchange_start(Exchange *exchange, const Link *link, Bell *arrival)
{
    *exchange = (Exchange){.link = link,
                           .arrival = arrival,
                           .listener_bell = BELL,
                           .reporter_bell = BELL,
                           .mutex = PTHREAD_MUTEX_INITIALIZER};
    thread_start(&exchange->listener, listen_on, exchange);
    thread_start(&exchange->reporter, report_on, exchange);
}

json_t *exchange_take(Exchange *exchange, double *at_s)
{
    pthread_mutex_lock(&exchange->mutex);
    json_t *desired = TAKE(exchange->desired);
    *at_s = exchange->desired_at_s;
    pthread_mutex_unlock(&exchange->mutex);
    return desired;
}

void exchange_report(Exchange *exchange, const json_t *report)
{
    char *text = json_dumps(report, JSON_COMPACT | JSON_REAL_PRECISION(12));
    pthread_mutex_lock(&exchange->mutex);
    free(exchange->report);
    exchange->report = text;
    pthread_mutex_unlock(&exchange->mutex);
    bell_ring(&exchange->reporter_bell);
}

void exchange_stop(Exchange *exchange)
{
    bell_ring(&exchange->listener_bell);
    bell_ring(&exchange->reporter_bell);
    pthread_join(exchange->listener, NULL);
    pthread_join(exchange->reporter, NULL);
    json_decref(exchange->desired);
    free(exchange->report);
}
