#include "server/lifeline.h"

#include <math.h>
#include <poll.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "common/log.h"
#include "common/memory.h"
#include "server/store/tether.h"

#define BEAT_S 0.5
/* Beats of our own, and not seconds, so a stall of the database or of this server blames nobody. */
enum { MOST_MISSED_BEATS = 7 };
/* For the database's answer. With no other host or server to turn to, giving up gains little. */
#define PATIENCE_S 4.0
#define LONE_PATIENCE_S 30.0
#define SCOUT_EVERY_S 3.0
#define WIND_DOWN_S 10.0

static bool has_several_hosts(const Lifeline *lifeline)
{
    return lifeline->hosts.names.count > 1;
}

static const char *conninfo_from(const Lifeline *lifeline, size_t host)
{
    return lifeline->hosts.conninfos.items[host % lifeline->hosts.conninfos.count];
}

/* Notes it, and gives whether no later one of its cluster has been seen. */
static bool is_latest(Lifeline *lifeline, const Lineage *lineage)
{
    pthread_mutex_lock(&lifeline->mutex);
    bool latest = !text_equal(lineage->cluster.text, lifeline->latest.cluster.text) ||
                  lineage->timeline >= lifeline->latest.timeline;
    if (latest)
        lifeline->latest = *lineage;
    pthread_mutex_unlock(&lifeline->mutex);
    return latest;
}

/* A primary that was not stopped before its standby was promoted still takes connections. */
static bool check_not_deposed(Lifeline *lifeline, Error *error)
{
    return !has_several_hosts(lifeline) || is_latest(lifeline, &lifeline->lineage) ||
           fail(error, "cannot reach the database: %s is a former primary, and must be stopped",
                lifeline->hosts.names.items[lifeline->host]);
}

/* libpq comes round to our own host last, so this finds any other that takes writes. */
static void scout_once(Lifeline *lifeline)
{
    AUTO(db_close) Db db = {.patience_s = PATIENCE_S};
    Lineage lineage;
    Error ignored;
    if (db_connect(&db, conninfo_from(lifeline, lifeline->host + 1), &ignored) &&
        lineage_load(&db, &lineage, &ignored))
        is_latest(lifeline, &lineage);
}

static void *scout(void *argument)
{
    Lifeline *lifeline = argument;
    for (bell_wait(&lifeline->scout_bell, SCOUT_EVERY_S); !atomic_load(&lifeline->stopping);
         bell_wait(&lifeline->scout_bell, SCOUT_EVERY_S))
        scout_once(lifeline);
    return NULL;
}

static void pass_news_on(Lifeline *lifeline)
{
    pthread_mutex_lock(&lifeline->mutex);
    if (lifeline->announce)
        lifeline->announce(lifeline->listener);
    pthread_mutex_unlock(&lifeline->mutex);
}

static bool settle(Lifeline *lifeline, Error *error)
{
    Db *db = &lifeline->db;
    lifeline->host = db_hosts_find(&lifeline->hosts, db);
    if ((has_several_hosts(lifeline) && !lineage_load(db, &lifeline->lineage, error)) ||
        !check_not_deposed(lifeline, error) || !roll_enter(db, &lifeline->number, error))
        return false;
    tether_fasten((Tether){conninfo_from(lifeline, lifeline->host), lifeline->number});
    if (has_several_hosts(lifeline))
        log_line("using the database at %s", lifeline->hosts.names.items[lifeline->host]);
    pass_news_on(lifeline); /* some may have been missed */
    return true;
}

static void let_go(Lifeline *lifeline, const Error *cause)
{
    tether_cut(cause);
    if (lifeline->number || lifeline->db.connection) /* that host is tried last */
        lifeline->host = (lifeline->host + 1) % lifeline->hosts.names.count;
    db_close(&lifeline->db);
    lifeline->number = 0;
}

static size_t missed_beats(const json_t *before, const json_t *pulse)
{
    return json_is_string(pulse) && json_equal(pulse, json_object_get(before, "pulse"))
               ? json_get_count(before, "missed") + 1
               : 0;
}

static void strike(Lifeline *lifeline, const char *number, bool is_silent)
{
    Error error = {0};
    if (!roll_strike(&lifeline->db, number, &error))
        error_set_prefix(&error, "cannot end the sessions of a server that is gone or silent");
    else if (is_silent)
        log_line(
            "another server has gone silent, so its sessions are ended and its work shared out");
    log_once(&lifeline->last_strike, &error);
}

static bool beat(Lifeline *lifeline, Error *error)
{
    bool has_choice = has_several_hosts(lifeline) || json_object_size(lifeline->others);
    lifeline->db.patience_s = has_choice ? PATIENCE_S : LONE_PATIENCE_S;
    AUTO_JSON json_t *roll = roll_call(&lifeline->db, lifeline->number, error);
    if (!roll)
        return false;
    AUTO_JSON json_t *before = lifeline->others;
    lifeline->others = json_object();
    const char *number;
    json_t *pulse;
    json_object_foreach (roll, number, pulse) {
        size_t missed = missed_beats(json_object_get(before, number), pulse);
        if (json_is_false(pulse) || missed >= MOST_MISSED_BEATS)
            strike(lifeline, number, missed > 0);
        else
            json_object_set_new(
                lifeline->others, number,
                json_pack("{s:O, s:I}", "pulse", pulse, "missed", (json_int_t)missed));
    }
    return check_not_deposed(lifeline, error);
}

/* Until the next beat, or until the connection is lost. */
static void rest(Lifeline *lifeline)
{
    Db *db = &lifeline->db;
    for (double until_s = monotonic_seconds() + BEAT_S; !atomic_load(&lifeline->stopping);) {
        if (db->connection && news_take(db))
            pass_news_on(lifeline);
        double left_s = until_s - monotonic_seconds();
        if (left_s <= 0 || (db->connection && !db_is_connected(db)))
            return;
        struct pollfd waits[] = {{lifeline->alarm, POLLIN, 0},
                                 {PQsocket(db->connection), POLLIN, 0}};
        poll(waits, COUNT_OF(waits), (int)ceil(1000 * left_s));
    }
}

static bool hold_on(Lifeline *lifeline, Error *error)
{
    if (monotonic_seconds() >= lifeline->cut_at_s)
        return fail(error, "cannot reach the database: it has kept the server from stopping");
    if (lifeline->number && db_is_connected(&lifeline->db))
        return beat(lifeline, error);
    if (lifeline->number)
        let_go(lifeline,
               &(Error){ERROR_FAILED, "cannot reach the database: the connection was lost", ""});
    return db_connect(&lifeline->db, conninfo_from(lifeline, lifeline->host), error) &&
           settle(lifeline, error);
}

static void *keep(void *argument)
{
    Lifeline *lifeline = argument;
    for (Error last = {0}; !atomic_load(&lifeline->stopping); rest(lifeline)) {
        Error error = {0};
        if (!hold_on(lifeline, &error))
            let_go(lifeline, &error);
        log_once(&last, &error);
    }
    return NULL;
}

/* Of two hosts that both take writes, the first may be the former primary. */
static bool begin(Lifeline *lifeline, const char *conninfo, Error *error)
{
    if (!db_connect(&lifeline->db, conninfo, error))
        return false;
    lifeline->hosts = db_hosts_of(&lifeline->db);
    lifeline->host = db_hosts_find(&lifeline->hosts, &lifeline->db);
    if (has_several_hosts(lifeline))
        scout_once(lifeline);
    if (settle(lifeline, error))
        return true;
    let_go(lifeline, error);
    return hold_on(lifeline, error);
}

bool lifeline_start(Lifeline *lifeline, const char *conninfo, Error *error)
{
    *lifeline = (Lifeline){.db.patience_s = LONE_PATIENCE_S,
                           .mutex = PTHREAD_MUTEX_INITIALIZER,
                           .cut_at_s = INFINITY,
                           .scout_bell = BELL};
    if (!begin(lifeline, conninfo, error))
        return false;
    lifeline->alarm = eventfd(0, EFD_CLOEXEC);
    thread_start(&lifeline->keeper, keep, lifeline);
    if (has_several_hosts(lifeline))
        thread_start(&lifeline->scout, scout, lifeline);
    return true;
}

void lifeline_listen(Lifeline *lifeline, void (*announce)(void *listener), void *listener)
{
    pthread_mutex_lock(&lifeline->mutex);
    lifeline->announce = announce;
    lifeline->listener = listener;
    pthread_mutex_unlock(&lifeline->mutex);
}

void lifeline_wind_down(Lifeline *lifeline)
{
    lifeline_listen(lifeline, NULL, NULL);
    lifeline->cut_at_s = monotonic_seconds() + WIND_DOWN_S;
}

void lifeline_stop(Lifeline *lifeline)
{
    if (lifeline->alarm) {
        atomic_store(&lifeline->stopping, true);
        eventfd_write(lifeline->alarm, 1);
        bell_ring(&lifeline->scout_bell);
        pthread_join(lifeline->keeper, NULL);
        if (has_several_hosts(lifeline))
            pthread_join(lifeline->scout, NULL);
        close(lifeline->alarm);
    }
    db_close(&lifeline->db);
    db_hosts_free(&lifeline->hosts);
    json_decref(lifeline->others);
}
