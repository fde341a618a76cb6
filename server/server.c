#include "server/server.h"

#include <event2/thread.h>
#include <malloc.h>
#include <signal.h>

#include "common/log.h"
#include "common/memory.h"
#include "common/places.h"
#include "server/api/api.h"
#include "server/cluster.h"
#include "server/control/controlling.h"
#include "server/control/surges.h"
#include "server/data_folder.h"
#include "server/learning.h"
#include "server/lifeline.h"
#include "server/listener.h"
#include "server/planning.h"
#include "server/replanning.h"
#include "server/store/borrow.h"
#include "server/store/schema.h"
#include "server/upkeep.h"
#include "server/webhooks/webhooks.h"

static void on_signal(evutil_socket_t signal_number, short what, void *loop)
{
    (void)signal_number, (void)what;
    event_base_loopbreak(loop);
}

static void on_tick(evutil_socket_t unused, short what, void *cluster)
{
    (void)unused, (void)what;
    cluster_tend(cluster);
}

static void on_hangup(evutil_socket_t signal_number, short what, void *argument)
{
    (void)signal_number, (void)what;
    Tls *tls = argument;
    Error error = {0};
    if (!tls->context)
        log_line("SIGHUP reads the certificate again, and there is none");
    else if (tls_load(tls, &error))
        log_line("read the certificate again");
    else
        log_line("%s; the last certificate stays", error.message);
}

static void announce(const Listener *listener, const DataFolder *folder, const Tls *tls)
{
    if (!listener->is_loopback && !tls->context)
        log_line("warning: the API is plain HTTP, so its tokens can be read on the way; give "
                 "--tls-cert and --tls-key");
    log_line("ready at http%s://%s; the token is in %s/" TOKEN_FILE_NAME, tls->context ? "s" : "",
             listener->address.text, folder->path);
}

/* A server that listened so before there was TLS is not stopped by an upgrade. `db` is NULL if
 * there is none yet. */
static bool check_exposure(const ServerSettings *settings, const Listener *listener, Db *db,
                           Error *error)
{
    if (listener->is_loopback || settings->certificate_file || settings->allows_plain_http)
        return true;
    AUTO_ROWS PGresult *older =
        db ? db_query(db, "SELECT FROM automation WHERE predates_tls", NULL, 0, error) : NULL;
    if (db && (!older || PQntuples(older)))
        return older != NULL;
    error_set(error, ERROR_BAD_INPUT,
              "--listen %s is beyond loopback, where plain HTTP would show the tokens",
              settings->listen);
    return hint(
        error, "give --tls-cert and --tls-key; or --allow-plain-http, on a network that you trust");
}

static void serve(const Listener *listener, const DataFolder *folder, Cluster *cluster,
                  Lifeline *lifeline, const char *conninfo, const ServerSettings *settings,
                  Tls *tls)
{
    evthread_use_pthreads();
    struct event_base *loop = event_base_new();
    struct event *events[] = {event_new(loop, -1, EV_PERSIST, on_tick, cluster),
                              evsignal_new(loop, SIGTERM, on_signal, loop),
                              evsignal_new(loop, SIGINT, on_signal, loop),
                              evsignal_new(loop, SIGHUP, on_hangup, tls)};
    for (size_t i = 0; i < COUNT_OF(events); i++)
        event_add(events[i], i == 0 ? &(struct timeval){.tv_sec = 1} : NULL);
    Chore learning, planning, executing, replanning, controlling, surging;
    Controlling control = {.executing = &executing};
    Surges surges = {.replanning = &replanning};
    Executor executor = EXECUTOR;
    Api api = {.token = folder->token,
               .rate = settings->rate,
               .conninfo = conninfo,
               .tls = tls->context ? tls : NULL,
               .crew = &(Crew){&planning, &executing, &replanning, &controlling, &executor}};
    api_start(&api, loop, listener->socket);
    lifeline_listen(lifeline, parking_announce, &api.parking);
    chore_start(&learning, learning_step, conninfo, &(Pace){0});
    chore_start(&planning, planning_step, conninfo, NULL);
    chore_start(&executing, executor_step, conninfo, &executor);
    chore_start(&replanning, replanning_step, conninfo, NULL);
    chore_start(&controlling, controlling_step, conninfo, &control);
    chore_start(&surging, surges_step, conninfo, &surges);
    Upkeep upkeep;
    upkeep_start(&upkeep, conninfo);
    Webhooks webhooks;
    webhooks_start(&webhooks, &settings->receivers, conninfo);
    announce(listener, folder, tls);
    event_base_dispatch(loop);
    log_line("stopping");
    lifeline_wind_down(lifeline);
    webhooks_stop(&webhooks);
    chore_stop(&surging);
    chore_stop(&controlling);
    chore_stop(&replanning);
    chore_stop(&executing);
    api_stop(&api);
    chore_stop(&planning);
    chore_stop(&learning);
    upkeep_stop(&upkeep);
    surges_free(&surges);
    controlling_free(&control);
    borrowed_forget();
    for (size_t i = 0; i < COUNT_OF(events); i++)
        event_free(events[i]);
    event_base_free(loop);
    libevent_global_shutdown();
}

/* Left to itself, glibc raises both after one large block, and each thread then keeps its peak. */
static void keep_little_free_memory(void)
{
    enum { MOST_BYTES = 2 << 20 };
    mallopt(M_MMAP_THRESHOLD, MOST_BYTES);
    mallopt(M_TRIM_THRESHOLD, MOST_BYTES);
}

bool server_run(const ServerSettings *settings, Error *error)
{
    signal(SIGPIPE, SIG_IGN);
    keep_little_free_memory();
    json_object_seed(0); /* before any thread can race to do it */
    Listener listener;
    AUTO(data_folder_close) DataFolder folder = {0};
    AUTO(cluster_stop) Cluster cluster = {0};
    AUTO(tls_free) Tls tls = {settings->certificate_file, settings->key_file, NULL};
    bool is_first_start = !settings->database && !cluster_exists(settings->data_folder);
    if ((settings->certificate_file && !tls_load(&tls, error)) ||
        !listener_open(settings->listen, &listener, error) ||
        (is_first_start && !check_exposure(settings, &listener, NULL, error)) ||
        !data_folder_open(settings->data_folder, &folder, error) ||
        (!settings->database && !cluster_start(&cluster, folder.path, error)))
        return false;
    Db db = {.conninfo = settings->database ? settings->database : cluster.conninfo};
    AUTO(lifeline_stop) Lifeline lifeline = {0};
    bool ready = lifeline_start(&lifeline, db.conninfo, error) && db_open(&db, error) &&
                 schema_upgrade(&db, migrations, migration_count, error) &&
                 check_exposure(settings, &listener, &db, error);
    db_close(&db);
    if (ready)
        serve(&listener, &folder, &cluster, &lifeline, db.conninfo, settings, &tls);
    return ready;
}
