/* A whole fleet sends to one server, which is asked for its status all the while, and for plans. */
#include "tests/rig/fleet.h"

#include "common/files.h"
#include "common/numbers.h"
#include "tests/bench/figures.h"
#include "tests/bench/ingest/stand_in.h"

enum { HOSTS = 500, WORKLOADS = HOSTS * WORKLOADS_ON_A_HOST };
/* As shares of the run. Memory is compared between the stretch before the plans and the last. */
#define WARM 0.2
#define PLANS_FROM 0.4
#define PLANS_UNTIL 0.55
#define LAST_STRETCH 0.8
#define LOOK_EVERY_S 0.05
#define PLAN_LINGERS_S 6.0 /* its memory is given back within this */

typedef struct {
    double *items;
    size_t count;
} Figures;

typedef struct {
    Figures status_ms, planning_status_ms, early_mib, late_mib, idle_mib, planning_mib, loads;
    double planned_at_s;
} Watch;

static void add(Figures *figures, double figure)
{
    PUSH(figures->items, figures->count, figure);
}

static json_t *quantile_of(Figures *figures, double share)
{
    size_t count = sort_known(figures->items, figures->count);
    return json_figure(count ? sorted_quantile(figures->items, count, share) : NAN);
}

static void apply_site(void)
{
    AUTO(buffer_free) Buffer site = {0};
    buffer_add(&site, "window: 30d\npools:\n");
    for (size_t i = 0; i < WORKLOADS / WORKLOADS_IN_A_POOL; i++)
        buffer_format(&site,
                      "  - {name: pool%zu, capacity: 4TiB, spec: {latency: 2ms, read_iops: 6000,"
                      " write_iops: 4000, bandwidth: 800MiB/s}}\n",
                      i);
    buffer_add(&site, "workloads:\n");
    for (size_t i = 0; i < WORKLOADS; i++)
        buffer_format(&site,
                      "  - {name: %s, pool: pool%zu, size: 60GiB, priority: %zu,"
                      " slo: {latency: 10ms}}\n",
                      stand_in_workload_name(i, HOSTS).text, i / WORKLOADS_IN_A_POOL, 1 + i % 5);
    site_apply(site.data);
}

static double database_cpu_seconds(const Server *server)
{
    AUTO_FREE char *children = copy_text(text_in(
        text_of("/proc/%d/task/%d/children", postmaster_of(server), postmaster_of(server))));
    double seconds = 0;
    for (char *rest = children, *pid; (pid = strsep(&rest, " ")) && *pid;)
        seconds += cpu_seconds((pid_t)strtol(pid, NULL, 10));
    return seconds;
}

static void look(const Server *server, Watch *watch, double share)
{
    double began = monotonic_seconds(), mib = status_mib(server->pid, "VmRSS:");
    AUTO(http_reply_free)
    HttpReply reply = server_call(server, "GET", "/api/v1/status", NULL, NULL);
    double ms = 1000 * (monotonic_seconds() - began);
    AUTO_JSON json_t *status = json_parse(reply.body.data, reply.body.length, &(Error){0});
    cr_assert_eq(reply.status, 200, "%s", reply.body.data);
    bool is_planning = json_get_count(json_object_get(status, "plans"), "planning");
    watch->planned_at_s = is_planning ? began : watch->planned_at_s;
    bool is_idle = began > watch->planned_at_s + PLAN_LINGERS_S;
    add(is_planning ? &watch->planning_status_ms : &watch->status_ms, ms);
    add(is_idle ? &watch->idle_mib : &watch->planning_mib, mib);
    add(&watch->loads, load_average());
    if (is_idle && share > WARM && (share < PLANS_FROM || share > LAST_STRETCH))
        add(share < PLANS_FROM ? &watch->early_mib : &watch->late_mib, mib);
    if (!is_planning && share > PLANS_FROM && share < PLANS_UNTIL)
        cr_assert_eq(status_of(server_call(server, "POST", "/api/v1/plans", "{}", NULL)), 202);
}

static void record_watch(Watch *watch)
{
    record("status", json_pack("{s:I, s:o, s:o, s:o}", "calls_while_planning",
                               (json_int_t)watch->planning_status_ms.count, "median_ms",
                               quantile_of(&watch->planning_status_ms, 0.5), "p99_ms",
                               quantile_of(&watch->planning_status_ms, 0.99),
                               "p99_ms_without_a_plan", quantile_of(&watch->status_ms, 0.99)));
    record("memory",
           json_pack("{s:o, s:o, s:o, s:o}", "early_mib", quantile_of(&watch->early_mib, 0.5),
                     "late_mib", quantile_of(&watch->late_mib, 0.5), "peak_mib",
                     quantile_of(&watch->idle_mib, 1), "planning_peak_mib",
                     quantile_of(&watch->planning_mib, 1)));
    record("load_average", quantile_of(&watch->loads, 0.5));
}

static void record_fleet(const Server *server, const StandIn *hosts, Time seconds)
{
    double acknowledged = 0, refusals = 0, polls = 0, longest_wait_s = 0;
    for (const StandIn *host = hosts; host < hosts + HOSTS; host++) {
        acknowledged += (double)host->acknowledged;
        refusals += (double)host->refusals;
        polls += (double)host->polls;
        longest_wait_s = fmax(longest_wait_s, host->longest_wait_s);
    }
    record("fleet",
           json_pack(
               "{s:i, s:i, s:I, s:I, s:I, s:I, s:I, s:I, s:I, s:f, s:f}", "agents", HOSTS,
               "workloads", WORKLOADS, "seconds", (json_int_t)seconds, "samples",
               (json_int_t)seconds / SAMPLE_EVERY_S * WORKLOADS, "acknowledged",
               (json_int_t)acknowledged, "stored",
               (json_int_t)sql_figure(server, "SELECT count(*) FROM samples"), "rolled_up",
               (json_int_t)sql_figure(server, "SELECT coalesce(sum(count), 0) FROM samples_5m"),
               "refusals", (json_int_t)refusals, "long_polls", (json_int_t)polls, "longest_wait_s",
               longest_wait_s, "sample_bytes", bytes_per_row(server, "samples")));
    record("plans_made",
           json_figure(sql_figure(server, "SELECT count(*) FROM plans WHERE body IS NOT NULL")));
}

Test(ingest, fleet, .timeout = 3600)
{
    allow_many_open_files();
    const char *wanted = getenv("INGEST_SECONDS");
    Time seconds = time_ceil(wanted ? strtol(wanted, NULL, 10) : 10 * MINUTE, SAMPLE_EVERY_S);
    AUTO(server_stop) Server server = server_start("data", NULL);
    static StandIn hosts[HOSTS];
    static Watch watch;
    atomic_bool stop = false;
    for (size_t i = 0; i < HOSTS; i++)
        hosts[i] = (StandIn){server.url.text, host_enroll(&server, stand_in_name(i).text), i,
                             .delay_s = (double)i * SAMPLE_EVERY_S / HOSTS, .stop = &stop};
    apply_site();
    Time start = time_ceil((Time)wall_seconds(), SAMPLE_EVERY_S);
    for (size_t i = 0; i < HOSTS; i++)
        hosts[i].start = start, hosts[i].end = start + seconds;
    double server_s = cpu_seconds(server.pid), database_s = database_cpu_seconds(&server);
    stand_ins_start(hosts, HOSTS);
    for (double share; (share = (wall_seconds() - (double)start) / (double)seconds) < 1;
         sleep_seconds(LOOK_EVERY_S))
        look(&server, &watch, share);
    record("cores",
           json_pack("{s:f, s:f}", "server", (cpu_seconds(server.pid) - server_s) / (double)seconds,
                     "database", (database_cpu_seconds(&server) - database_s) / (double)seconds));
    stand_ins_join(hosts, HOSTS);
    record_watch(&watch);
    record_fleet(&server, hosts, seconds);
}
