#include "agent/agent.h"

#include <errno.h>
#include <malloc.h>
#include <math.h>
#include <signal.h>
#include <string.h>
#include <sys/wait.h>

#include "agent/enforcer.h"
#include "agent/exchange.h"
#include "agent/gate_leases.h"
#include "agent/lease.h"
#include "agent/report.h"
#include "agent/sources.h"
#include "agent/survey.h"
#include "common/files.h"
#include "common/host/libvirt.h"
#include "common/log.h"
#include "common/memory.h"

#define REPORT_EVERY_S                                                                             \
    5.0 /* the server takes three missed reports to mean that the agent is gone */
#define TASK_EVERY_S 0.5
#define REST_S 1.0

typedef struct {
    const Settings *settings;
    atomic_bool stop;
    Bell bell;
    Host host;
    Tasks tasks;
    Enforcer enforcer;
    GateLeases gate_leases;
    Courier courier;
    Exchange exchange;
    json_t *desired; /* NULL until the server has been heard */
    double lease_until_s, report_due_s;
    Time tick;
    Error last_expiry;
} Agent;

static bool take_desired(Agent *agent)
{
    double at_s;
    json_t *desired = exchange_take(&agent->exchange, &at_s);
    if (!desired)
        return false;
    bool changed = !json_equal(desired, agent->desired);
    json_decref(agent->desired);
    agent->desired = desired;
    agent->lease_until_s = at_s + fmin(json_get_figure(desired, "lease_seconds"), HOUR);
    /* One that lay here for long may have been withdrawn since. */
    if (monotonic_seconds() < agent->lease_until_s)
        tasks_follow(&agent->tasks, json_object_get(desired, "tasks"));
    return changed;
}

static bool enforce(Agent *agent)
{
    bool leased = monotonic_seconds() < agent->lease_until_s;
    /* After a crash, the limits stay until the server is heard or their lease runs out. */
    if (leased && !agent->desired)
        return false;
    gate_leases_renew(&agent->gate_leases, &agent->host,
                      leased ? json_object_get(agent->desired, "controls") : NULL,
                      agent->lease_until_s);
    return limits_enforce(&agent->enforcer,
                          leased ? json_object_get(agent->desired, "limits") : NULL,
                          agent->lease_until_s);
}

static void sample_if_due(Agent *agent)
{
    Time tick = time_floor((Time)wall_seconds(), agent->settings->interval);
    if (tick == agent->tick)
        return;
    AUTO(buffer_free) Buffer rows = {0};
    host_sample(&agent->host, tick, &rows);
    courier_add(&agent->courier, &rows);
    agent->tick = tick;
}

static void report(Agent *agent)
{
    Error error = {0};
    host_find_pools(&agent->host);
    AUTO_JSON json_t *json = report_of(&agent->host, &agent->tasks);
    exchange_report(&agent->exchange, json);
    sources_expire(agent->settings, &error);
    log_once(&agent->last_expiry, &error);
    agent->report_due_s = monotonic_seconds() + REPORT_EVERY_S;
}

static void *work(void *argument)
{
    Agent *agent = argument;
    host_find_pools(&agent->host);
    while (!atomic_load(&agent->stop)) {
        sample_if_due(agent);
        bool news = take_desired(agent);
        news |= enforce(agent);
        bool busy = tasks_step(&agent->tasks);
        if (news || busy || monotonic_seconds() >= agent->report_due_s)
            report(agent);
        while (waitpid(-1, NULL, WNOHANG) > 0) { /* watchdogs and errands */
        }
        double to_tick_s = (double)(agent->tick + agent->settings->interval) - wall_seconds();
        bell_wait(&agent->bell, fmin(busy ? TASK_EVERY_S : REST_S, to_tick_s));
    }
    limits_enforce(&agent->enforcer, NULL, 0);
    gate_leases_renew(&agent->gate_leases, &agent->host, NULL, 0);
    libvirt_disconnect();
    return NULL;
}

/* Gives the lock that keeps a second agent out, or -1. */
static int open_state(const char *state_dir, Error *error)
{
    static const char *const folders[] = {".", "limits", "sources", "spool", "tasks"};
    for (size_t i = 0; i < COUNT_OF(folders); i++) {
        AUTO_FREE char *path = i ? state_path(state_dir, folders[i]) : copy_text(state_dir);
        if (!make_folders(path)) {
            error_set(error, ERROR_FAILED, "cannot create %s: %s", path, strerror(errno));
            error_set_hint(error, "choose another \"state_dir\" in the settings");
            return -1;
        }
    }
    AUTO_FREE char *path = state_path(state_dir, "agent.lock");
    int lock = lock_try(path);
    if (lock < 0)
        error_set(error, ERROR_FAILED, "cannot use %s: %s", state_dir,
                  errno == EAGAIN ? "another agent is using it" : strerror(errno));
    return lock;
}

static void prepare_process(sigset_t *endings)
{
    allow_many_open_files(); /* each cgroup keeps two open */
    mallopt(M_ARENA_MAX, 1); /* its threads mostly wait, and each arena would keep its own peak */
    json_object_seed(0);
    signal(SIGPIPE, SIG_IGN);
    sigemptyset(endings);
    sigaddset(endings, SIGTERM);
    sigaddset(endings, SIGINT);
    pthread_sigmask(SIG_BLOCK, endings, NULL);
}

static void serve(Agent *agent, const Link *link)
{
    const Settings *settings = agent->settings;
    sigset_t endings;
    pthread_t worker;
    Survey survey;
    prepare_process(&endings);
    log_line("watching %zu workload%s every %d s", settings->workload_count,
             plural(settings->workload_count), (int)settings->interval);
    if (agent->lease_until_s > monotonic_seconds())
        watchdog_ensure(settings->state_dir, &(Error){0});
    courier_start(&agent->courier, link, settings);
    exchange_start(&agent->exchange, link, &agent->bell);
    survey_start(&survey, &agent->host, &agent->courier, &agent->stop);
    thread_start(&worker, work, agent);
    sigwait(&endings, &(int){0});
    log_line("stopping");
    atomic_store(&agent->stop, true);
    bell_ring(&agent->bell);
    pthread_join(worker, NULL);
    survey_stop(&survey);
    exchange_stop(&agent->exchange);
    courier_stop(&agent->courier);
}

bool agent_run(const Settings *settings, Error *error)
{
    Agent agent = {.settings = settings, .bell = BELL};
    AUTO(link_close) Link link = {0};
    AUTO_CLOSE int lock = link_open(&link, settings, &agent.stop, error)
                              ? open_state(settings->state_dir, error)
                              : -1;
    if (lock < 0)
        return false;
    agent.host = host_open(settings);
    agent.lease_until_s = lease_read(settings->state_dir);
    agent.enforcer = (Enforcer){.host = &agent.host, .written_until_s = agent.lease_until_s};
    bool ready = tasks_open(&agent.tasks, &agent.host, error);
    if (ready)
        serve(&agent, &link);
    json_decref(agent.desired);
    tasks_close(&agent.tasks);
    host_close(&agent.host);
    return ready;
}
