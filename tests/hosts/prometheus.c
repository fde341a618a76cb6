/* Debian's Prometheus and node exporter, on loopback. */
#include <time.h>

#include "tests/rig/cgroup.h"
#include "tests/rig/guest.h"

#define TOOL(name) (RIGS "/usr/bin/" name)

static void need_prometheus(void)
{
    if (access(TOOL("prometheus"), X_OK) != 0)
        cr_skip_test("it needs the Prometheus that scripts/test unpacks");
}

TestSuite(prometheus, .init = need_prometheus, .timeout = 400);

static const char *address_of(const char *name)
{
    static const char label[] = "\"Listening on\" address=";
    const char *log = scratch_path(text_of("%s.log", name)), *at;
    WAIT_UNTIL((at = strstr(text_in(log), label)) && strchr(at, '\n'));
    return text_of("%.*s", (int)strcspn(at + strlen(label), " \n"), at + strlen(label));
}

static const char *prometheus_start(const char *config)
{
    START("prometheus", TOOL("prometheus"), "--web.listen-address=127.0.0.1:0",
          "--storage.tsdb.retention.time=1y",
          text_of("--storage.tsdb.path=%s", scratch_path("tsdb")),
          text_of("--config.file=%s", scratch_file("prometheus.yml", config)));
    WAIT_UNTIL(strstr(text_in(scratch_path("prometheus.log")), "Server is ready"));
    return text_of("http://%s", address_of("prometheus"));
}

Test(prometheus, a_disk_under_load_is_followed_live_through_the_node_exporter)
{
    if (why_no_loop())
        cr_skip_test("%s", why_no_loop());
    AUTO(server_stop) Server server = server_start("data", NULL);
    const char *loop = loop_make("disk");
    START("exporter", TOOL("prometheus-node-exporter"), "--web.listen-address=127.0.0.1:0",
          "--collector.disable-defaults", "--collector.diskstats",
          "--collector.diskstats.device-exclude=",
          text_of("--collector.diskstats.device-include=^%s$", loop));
    const char *url =
        prometheus_start(text_of("scrape_configs: [{job_name: node, scrape_interval: 1s,"
                                 " static_configs: [{targets: ['%s']}]}]",
                                 address_of("exporter")));
    fio_start("fio", NULL, loop, 200);
    agent_enroll(&server, "host",
                 text_of("prometheus: [{url: '%s', preset: node_exporter, step: 4s,"
                         " select: 'job=\"node\"', names: {%s: db}}]",
                         url, loop));
    pid_t agent = agent_start(&server, "host");
    WAIT_UNTIL(of_samples(&server, "db", "count(*)", "iops > 100 AND latency_ms > 0") >= 2);
    assert_near(of_samples(&server, "db", "sum(read_iops) / sum(iops)", "true"), 0.7, 0.1);
    assert_near(of_samples(&server, "db", "sum(read_bytes_per_second) / sum(read_iops)", "true"),
                4096, 0.02);
    agent_stop(agent);
}

enum { DAYS = 45, SCRAPE_S = 150, GAP_DAY = 20, RESET_DAY = 30 };

/* A counter that rises by `rate`, or else a gauge of `level`. One day is missing. */
static void add_metric(Buffer *out, const char *series, double rate, double level, Time end)
{
    for (Time age = DAYS * DAY; age >= 0; age -= SCRAPE_S) {
        Time up_for = (age > RESET_DAY * DAY ? DAYS : RESET_DAY) * DAY - age;
        if (age / DAY != GAP_DAY)
            buffer_format(out, "%s %.2f %ld\n", series, level + rate * (double)up_for,
                          (long)(end - age));
    }
}

static const char *prometheus_with_history(void)
{
    AUTO(buffer_free) Buffer text = {0};
    Time end = time_floor(time(NULL) - DAY, HOUR);
    add_metric(&text, "container_fs_reads_total{name=\"shop\",device=\"sda\"}", 30, 0, end);
    add_metric(&text, "container_fs_reads_total{name=\"shop\",device=\"sdb\"}", 40, 0, end);
    add_metric(&text, "container_fs_writes_total{name=\"shop\",device=\"sda\"}", 10, 0, end);
    add_metric(&text, "array_requests_total{pool=\"gold\"}", 900, 0, end);
    add_metric(&text, "array_hit_ratio{pool=\"gold\"}", 0, 0.25, end);
    add_metric(&text, "array_latency_ms{pool=\"gold\"}", 0, 0, end);
    buffer_add(&text, "# EOF\n");
    output_of(run_program((const char *const[]){
        TOOL("promtool"), "tsdb", "create-blocks-from", "openmetrics", "--max-block-duration=2000h",
        scratch_file("history", text.data), scratch_path("tsdb"), NULL}));
    return prometheus_start("{}");
}

/* cAdvisor 2174 */
Test(prometheus, a_backfill_of_more_points_than_one_query_gives_is_whole_and_stored_once)
{
    AUTO(server_stop) Server server = server_start("data", NULL);
    const char *url = prometheus_with_history();
    const char *settings = agent_enroll(
        &server, "host",
        text_of("prometheus:\n  - {url: '%s', preset: cadvisor}\n"
                "  - {url: '%s', as: pool, label: pool, queries: {cache_hit: array_hit_ratio,"
                " latency_ms: array_latency_ms, iops: 'rate(array_requests_total[$range])'}}",
                url, url));
    for (int round = 0; round < 2; round++)
        assert_prints(HEADROOM_AGENT("backfill", "--settings", settings),
                      "samples of shop and gold");
    double steps = (DAYS - 1) * DAY / 300.0;
    assert_near(of_samples(&server, "shop", "count(*)", "read_iops = 70 AND iops = 80"), steps,
                0.001);
    assert_near(of_samples(&server, "shop", "max(sample_count)", "true"), steps, 0.001);
    cr_assert_leq(of_samples(&server, "shop", "max(iops)", "true"), 80);
    assert_near(
        of_samples(&server, "gold", "count(*)", "is_component AND iops = 900 AND cache_hit = 0.25"),
        steps, 0.001);
    cr_assert_eq(sql_figure(&server, "SELECT count(latency_ms) FROM samples"), 0);

    settings = scratch_file(
        "bad.yaml", text_of("prometheus: [{url: '%s', label: x, queries: {iops: 'rate('}}]", url));
    assert_refused(HEADROOM_AGENT("backfill", "--dry-run", "--settings", settings), 1,
                   "Prometheus, for iops: ");
}
