#include "agent/agent.h"

#include <errno.h>
#include <malloc.h>
#include <math.h>
#include <signal.h>
#include <string.h>
#include <sys/wait.h>

#include "agent/clock.h"
#include "agent/enforcer.h"
#include "agent/exchange.h"
#include "agent/gate_leases.h"
#include "agent/gauges.h"
#include "agent/lease.h"
#include "agent/report.h"
#include "agent/sources.h"
#include "agent/survey.h"
#include "agent/triage/triage.h"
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
    Triage triage;
    Courier courier;
    Exchange exchange;
    json_t *desired; /* NULL until the server has been heard */
    double lease_until_s, report_due_s;
    Clock clock;
    const char *clock_path;
    Time tick;
    Error last_expiry;
} Agent;

static void set_gauges(Agent *agent)
{
    AUTO_JSON json_t *intervals = json_object();
    json_object_update(intervals, json_object_get(agent->desired, "read_every"));
    triage_add_intervals(&agent->triage, intervals);
    gauges_follow(&agent->host, intervals);
}

static bool take_desired(Agent *agent)
{
    Arrival arrival = exchange_take(&agent->exchange);
    json_t *desired = arrival.desired;
    if (atomic_load(&agent->exchange.is_refused))
        triage_follow(&agent->triage, NULL);
    if (!desired)
        return false;
    bool changed = !json_equal(desired, agent->desired);
    json_decref(agent->desired);
    agent->desired = desired;
    agent->lease_until_s = arrival.until_s;
    if (arrival.at_s < arrival.until_s)
        clock_hear(&agent->clock, arrival.server_s, arrival.at_s);
    triage_follow(&agent->triage, json_object_get(desired, "triage"));
    set_gauges(agent);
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
    AUTO_JSON json_t *limits = json_array();
    json_array_extend(limits, leased ? json_object_get(agent->desired, "limits") : NULL);
    double triage_until_s = triage_add_limits(&agent->triage, limits);
    return limits_enforce(&agent->enforcer, limits, fmax(agent->lease_until_s, triage_until_s));
}

static double time_of_day(Agent *agent)
{
    return clock_read(&agent->clock, wall_seconds(), monotonic_seconds());
}

/* True if there are new readings for the controllers. */
static bool measure_if_due(Agent *agent)
{
    Time now = (Time)time_of_day(agent), tick = time_floor(now, agent->settings->interval);
    if (tick != agent->tick) {
        AUTO(buffer_free) Buffer rows = {0};
        host_sample(&agent->host, tick, &rows);
        clock_save(&agent->clock, (double)tick, agent->clock_path);
        if (!clock_has_given(&agent->clock, (double)tick))
            courier_add(&agent->courier, &rows);
        agent->tick = tick;
    }
    return gauges_read(&agent->host, now);
}

static void report(Agent *agent)
{
    Error error = {0};
    host_find_pools(&agent->host);
    AUTO_JSON json_t *json = report_of(&agent->host, &agent->tasks);
    triage_add_to_report(&agent->triage, json);
    exchange_report(&agent->exchange, json);
    sources_expire(agent->settings, &error);
    log_once(&agent->last_expiry, &error);
    agent->report_due_s = monotonic_seconds() + REPORT_EVERY_S;
}

static void *work(void *argument)
{
    Agent *agent = argument;
    host_find_pools(&agent->host);
    set_gauges(agent);
    while (!atomic_load(&agent->stop)) {
        bool news = measure_if_due(agent);
        news |= take_desired(agent);
        double triage_due_s = monotonic_seconds() + triage_step(&agent->triage);
        news |= enforce(agent);
        bool busy = tasks_step(&agent->tasks);
        if (news || busy || monotonic_seconds() >= agent->report_due_s)
            report(agent);
        while (waitpid(-1, NULL, WNOHANG) > 0) { /* watchdogs and errands */
        }
        Time next = time_min(agent->tick + agent->settings->interval, gauges_next(&agent->host));
        double rest_s = fmin((double)next - time_of_day(agent), triage_due_s - monotonic_seconds());
        bell_wait(&agent->bell, fmin(busy ? TASK_EVERY_S : REST_S, rest_s));
    }
    limits_enforce(&agent->enforcer, NULL, 0);
    gate_leases_renew(&agent->gate_leases, &agent->host, NULL, 0);
    libvirt_disconnect();
    return NULL;
}

/* Gives the lock that keeps a second agent out, or -1. */
static int open_state(const char *state_dir, Error *error)
{
    static const char *const folders[] = {".", "ended", "limits", "sources", "spool", "tasks"};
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

static bool serve(Agent *agent, const Link *link, Error *error)
{
    const Settings *settings = agent->settings;
    sigset_t endings;
    pthread_t worker;
    Survey survey;
    prepare_process(&endings);
    if (!triage_open(&agent->triage, &agent->host, &agent->bell, error))
        return false;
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
    triage_close(&agent->triage);
    return true;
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
    AUTO_FREE char *clock_path = state_path(settings->state_dir, "sampled");
    agent.clock_path = clock_path;
    clock_load(&agent.clock, clock_path);
    agent.host = host_open(settings);
    agent.lease_until_s = lease_read(settings->state_dir);
    agent.enforcer = (Enforcer){.host = &agent.host, .written_until_s = agent.lease_until_s};
    bool ready = tasks_open(&agent.tasks, &agent.host, error) && serve(&agent, &link, error);
    json_decref(agent.desired);
    tasks_close(&agent.tasks);
    host_close(&agent.host);
    return ready;
}
