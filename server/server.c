#include "server/server.h"

#include <event2/thread.h>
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
#include "server/listener.h"
#include "server/planning.h"
#include "server/replanning.h"
#include "server/store/schema.h"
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

static void announce(const Listener *listener, const DataFolder *folder)
{
    if (!listener->is_loopback)
        log_line("warning: the API is plain HTTP, so its token can be read on the way; beyond "
                 "loopback, put a TLS proxy in front");
    log_line("ready at http://%s; the token is in %s/" TOKEN_FILE_NAME, listener->address.text,
             folder->path);
}

static void serve(const Listener *listener, const DataFolder *folder, Cluster *cluster,
                  const char *conninfo, const Receivers *receivers)
{
    evthread_use_pthreads();
    struct event_base *loop = event_base_new();
    struct event *events[] = {event_new(loop, -1, EV_PERSIST, on_tick, cluster),
                              evsignal_new(loop, SIGTERM, on_signal, loop),
                              evsignal_new(loop, SIGINT, on_signal, loop)};
    for (size_t i = 0; i < COUNT_OF(events); i++)
        event_add(events[i], i == 0 ? &(struct timeval){.tv_sec = 1} : NULL);
    Chore learning, planning, executing, replanning, controlling, surging;
    Controlling control = {.executing = &executing};
    Surges surges = {.replanning = &replanning};
    Executor executor = EXECUTOR;
    Api api = {.token = folder->token,
               .conninfo = conninfo,
               .crew = &(Crew){&planning, &executing, &replanning, &controlling, &executor}};
    executor.announce = parking_announce;
    executor.listener = &api.parking;
    api_start(&api, loop, listener->socket);
    chore_start(&learning, learning_step, conninfo, &(Pace){0});
    chore_start(&planning, planning_step, conninfo, NULL);
    chore_start(&executing, executor_step, conninfo, &executor);
    chore_start(&replanning, replanning_step, conninfo, NULL);
    chore_start(&controlling, controlling_step, conninfo, &control);
    chore_start(&surging, surges_step, conninfo, &surges);
    Webhooks webhooks;
    webhooks_start(&webhooks, receivers, conninfo);
    announce(listener, folder);
    event_base_dispatch(loop);
    log_line("stopping");
    webhooks_stop(&webhooks);
    chore_stop(&surging);
    chore_stop(&controlling);
    chore_stop(&replanning);
    chore_stop(&executing);
    api_stop(&api);
    chore_stop(&planning);
    chore_stop(&learning);
    surges_free(&surges);
    controlling_free(&control);
    executor_free(&executor);
    for (size_t i = 0; i < COUNT_OF(events); i++)
        event_free(events[i]);
    event_base_free(loop);
    libevent_global_shutdown();
}

bool server_run(const ServerSettings *settings, Error *error)
{
    signal(SIGPIPE, SIG_IGN);
    json_object_seed(0); /* before any thread can race to do it */
    Listener listener;
    AUTO(data_folder_close) DataFolder folder = {0};
    AUTO(cluster_stop) Cluster cluster = {0};
    if (!listener_open(settings->listen, &listener, error) ||
        !data_folder_open(settings->data_folder, &folder, error) ||
        (!settings->database && !cluster_start(&cluster, folder.path, error)))
        return false;
    Db db = {.conninfo = settings->database ? settings->database : cluster.conninfo};
    bool ready = db_open(&db, error) && schema_upgrade(&db, migrations, migration_count, error);
    db_close(&db);
    if (ready)
        serve(&listener, &folder, &cluster, db.conninfo, &settings->receivers);
    return ready;
}
