#include "agent/exchange.h"

#include <math.h>

#include "common/log.h"
#include "common/memory.h"

enum {
    FORMAT = 1,
    LISTEN_TIMEOUT_S = 25, /* the server holds a request for 15 s at most */
    REPORT_TIMEOUT_S = 10,
};
#define RETRY_S 1.0

static json_t *ask(const Exchange *exchange, double version, ServerReply *reply, Error *error)
{
    AUTO_JSON json_t *desired = link_ask(exchange->link, phrase("desired?after=%.0f", version).text,
                                         NULL, LISTEN_TIMEOUT_S, reply, error);
    if (json_get_figure(desired, "format") == FORMAT && json_get_figure(desired, "version") >= 0 &&
        json_get_figure(desired, "lease_seconds") > 0)
        return json_incref(desired);
    if (desired)
        error_set(error, ERROR_FAILED, "the server's desired state is not of format %d", FORMAT);
    return NULL;
}

/* What the listener has taken last. */
typedef struct {
    double version, until_s;
    char *server; /* NULL after a failure */
} Heard;

/*
 * A server on a former primary has an older state. So has a database that was restored, for good,
 * which is why the newer one counts only for its lease.
 */
static bool check_fresh(const Heard *heard, const json_t *desired, const ServerReply *reply,
                        Error *error)
{
    double version = json_get_figure(desired, "version");
    if (version < heard->version && monotonic_seconds() < heard->until_s)
        return fail(error,
                    "the server at %s has stale instructions (version %.0f, after %.0f), "
                    "which are refused",
                    reply->server, version, heard->version);
    return true;
}

static void hand_over(Exchange *exchange, json_t *desired, double until_s)
{
    pthread_mutex_lock(&exchange->mutex);
    json_decref(exchange->arrived.desired);
    exchange->arrived =
        (Arrival){desired, until_s, monotonic_seconds(), json_get_figure(desired, "now")};
    json_object_del(desired, "now");
    pthread_mutex_unlock(&exchange->mutex);
    bell_ring(exchange->arrival);
}

static bool listen_once(Exchange *exchange, Heard *heard, Error *error)
{
    AUTO(server_reply_free) ServerReply reply = {0};
    AUTO_FREE char *last_server = TAKE(heard->server);
    AUTO_JSON json_t *desired = ask(exchange, last_server ? heard->version : -1, &reply, error);
    if (!desired)
        return false;
    if (!check_fresh(heard, desired, &reply, error)) {
        exchange->link->memory->favourite++;
        return false;
    }
    if (!text_equal(last_server, reply.server))
        log_line("connected to %s as %s", reply.server, json_get_text(desired, "host"));
    /* From the asking, since either end may have been paused while the reply was on its way. */
    double until_s = reply.sent_s + fmin(json_get_figure(desired, "lease_seconds"), HOUR);
    *heard = (Heard){json_get_figure(desired, "version"), until_s, TAKE(reply.server)};
    hand_over(exchange, TAKE(desired), until_s);
    return true;
}

static void *listen_on(void *argument)
{
    Exchange *exchange = argument;
    Heard heard = {0};
    for (Error last = {0}; !atomic_load(exchange->link->stop);) {
        Error error = {0};
        bool has_heard = listen_once(exchange, &heard, &error);
        if (!atomic_load(exchange->link->stop))
            log_once(&last, &error);
        atomic_store(&exchange->is_refused, error.kind == ERROR_ABSENT);
        if (!has_heard)
            bell_wait(&exchange->listener_bell, RETRY_S);
    }
    free(heard.server);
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

Arrival exchange_take(Exchange *exchange)
{
    pthread_mutex_lock(&exchange->mutex);
    Arrival arrived = exchange->arrived;
    exchange->arrived = (Arrival){0};
    pthread_mutex_unlock(&exchange->mutex);
    return arrived;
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
    json_decref(exchange->arrived.desired);
    free(exchange->report);
}
