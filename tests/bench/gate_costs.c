/* For `scripts/bench gate`: what the gate costs, and how closely it holds a rate, on real files. */
#include <unistd.h>

#include "actuators/gate/scheduler.h"
#include "common/files.h"
#include "common/numbers.h"
#include "tests/bench/figures.h"
#include "tests/support/gate.h"

enum { ROUNDS = 9, MOST_VOLUMES = 1000 };

TestSuite(gate_costs, .timeout = 900);

static double iops_at(const char *uri, int depth)
{
    AUTO_JSON json_t *jobs = fio_results(
        "fio", fio_nbd_start("fio", text_of("[job]\nuri=%s\nrw=randrw\nrwmixread=70\niodepth=%d\n"
                                            "time_based\nruntime=2\n",
                                            uri, depth)));
    return fio_figure(jobs, 0, "iops");
}

/* The two take turns, so that whatever else the machine does falls on both. */
static json_t *compare_at(int depth)
{
    const char *plain = text_of("nbd+unix:///?socket=%s", scratch_path("plain.sock"));
    double file[ROUNDS], gate[ROUNDS], ratios[ROUNDS];
    for (size_t i = 0; i < ROUNDS; i++) {
        file[i] = iops_at(plain, depth);
        gate[i] = iops_at(volume_uri("v"), depth);
        ratios[i] = gate[i] / file[i];
    }
    return json_pack("{s:i, s:f, s:f, s:f}", "depth", depth, "file_iops", median(file, ROUNDS),
                     "gate_iops", median(gate, ROUNDS), "ratio", median(ratios, ROUNDS));
}

Test(gate_costs, overhead)
{
    const char *path = volume_make("vols", "v", 128);
    output_of(run_program(WORDS("dd", "if=/dev/urandom", text_of("of=%s", path), "bs=1M",
                                "count=128", "conv=fsync")));
    AUTO_STOP pid_t plain = nbdkit_start("plain", NULL, WORDS(GATE_THREADS, "file", path));
    AUTO_STOP pid_t gate = gate_serve(
        "pools: [{name: p, directory: vols, direct: false}]\nvolumes: [{name: v, pool: p}]");
    record("overhead", json_pack("[o, o]", compare_at(1), compare_at(32)));
}

Test(gate_costs, limits)
{
    static const struct {
        const char *limit, *job, *figure;
        double wanted;
    } cases[] = {{"iops: 50", "rw=randread\niodepth=1", "iops", 50},
                 {"iops: 1000", "rw=randwrite\niodepth=8", "iops", 1000},
                 {"iops: 10000", "rw=randrw\niodepth=32", "iops", 10000},
                 {"bandwidth: 20MiB/s", "rw=read\nbs=256k\niodepth=4", "bw_bytes", 20 << 20}};
    AUTO(buffer_free) Buffer settings = {0}, jobs = {0};
    buffer_add(&settings, "pools: [{name: p, directory: vols, direct: false}]\nvolumes:\n");
    buffer_add(&jobs, "time_based\nruntime=20\n");
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const char *name = text_of("v%zu", i);
        volume_make("vols", name, 64);
        buffer_format(&settings, "- {name: %s, pool: p, limit: {%s}}\n", name, cases[i].limit);
        buffer_add(&jobs, fio_job(name, cases[i].job));
    }
    AUTO_STOP pid_t gate = gate_serve(settings.data);
    AUTO_JSON json_t *results = fio_results("fio", fio_nbd_start("fio", jobs.data));
    json_t *figures = json_array();
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        json_array_append_new(
            figures,
            json_pack("{s:s, s:f}", "limit", cases[i].limit, "error",
                      fabs(fio_figure(results, i, cases[i].figure) / cases[i].wanted - 1)));
    record("limits", figures);
}

/* The scheduler alone. Every flow has a reserve and a request waiting, and half the time is slack.
 */
static double scheduler_nanoseconds(size_t count)
{
    enum { REQUESTS = 2000000 };
    AUTO(scheduler_free) Scheduler scheduler;
    AUTO_FREE Flow *flows = NEW(Flow, count);
    AUTO_FREE Request *requests = NEW(Request, count);
    Random random = {1};
    double now_s = 0;
    scheduler_init(&scheduler);
    for (size_t i = 0; i < count; i++) {
        flow_init(&flows[i], &scheduler, now_s);
        flow_set_controls(&flows[i], &(Controls){.share.reserve = 0.5 / (double)count}, now_s);
        scheduler_submit(&flows[i], &requests[i], now_s);
    }
    double began_s = monotonic_seconds();
    for (uint64_t i = 0; i < REQUESTS; i++) {
        Request *request = scheduler_next(&scheduler, now_s);
        Flow *flow = request->flow;
        now_s += random_between(&random, 50e-6, 150e-6);
        scheduler_complete(request, false, now_s);
        *request = (Request){.kind = REQUEST_READ, .offset = i << 20, .bytes = 4096};
        scheduler_submit(flow, request, now_s);
    }
    return (monotonic_seconds() - began_s) / REQUESTS * 1e9;
}

static double reads_of_pool(void)
{
    AUTO_JSON json_t *pool = gate_ask("{'command': 'pool', 'pool': 'p'}");
    return json_get_figure(pool, "reads");
}

/* All of nbdkit, with a client on each volume. The pool takes 4 at once, so the rest must queue. */
static double gate_microseconds(size_t count)
{
    AUTO(buffer_free) Buffer settings = {0}, jobs = {0};
    buffer_add(&settings,
               "pools: [{name: p, directory: vols, direct: false, concurrency: 4}]\nvolumes:\n");
    buffer_add(&jobs, "rw=randread\nnorandommap\ntime_based\nruntime=20\ngroup_reporting\n");
    for (size_t i = 0; i < count; i++) {
        const char *name = text_of("v%zu", i);
        volume_make("vols", name, 1);
        buffer_format(&settings, "- {name: %s, pool: p, time_share: {reserve: %g}}\n", name,
                      0.5 / (double)count);
        buffer_add(&jobs, fio_job(name, ""));
    }
    AUTO_STOP pid_t gate = nbdkit_start(
        "gate", NULL, WORDS("--threads=2", GATE_PLUGIN, scratch_file("gate.yaml", settings.data)));
    pid_t fio = fio_nbd_start("fio", jobs.data);
    WAIT_UNTIL(access(scratch_path("gate.yaml.state/control"), F_OK) == 0 &&
               volume_figure(text_of("v%zu", count - 1), "reads", NULL) > 0);
    double reads = -reads_of_pool(), seconds = -cpu_seconds(gate);
    sleep_seconds(8);
    reads += reads_of_pool();
    seconds += cpu_seconds(gate);
    json_decref(fio_results("fio", fio));
    return seconds / reads * 1e6;
}

Test(gate_costs, scaling)
{
    allow_many_open_files(); /* for fio */
    json_t *figures = json_array();
    for (size_t count = 10; count <= MOST_VOLUMES; count *= 10)
        json_array_append_new(figures, json_pack("{s:i, s:f, s:f}", "volumes", (int)count,
                                                 "scheduler_ns", scheduler_nanoseconds(count),
                                                 "gate_cpu_us", gate_microseconds(count)));
    record("scaling", figures);
}
