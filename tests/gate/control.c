/* A real gate's settings, and its control socket. */
#include <sys/stat.h>
#include <unistd.h>

#include "actuators/gate/threads_option.h"
#include "common/histogram.h"
#include "tests/gate/client.h"

TestSuite(control, .timeout = 300);

#define POOL "pools: [{name: p, directory: vols}]\n"

Test(control, bad_settings_stop_the_gate_with_file_line_and_cause)
{
    static const char *const cases[][2] = {
        {"format: 2\nwhat: ever", ":1: this Headroom cannot read format 2"},
        {POOL, ":1: the gate's settings"},
        {"pools: [{name: p}]\nvolumes: []", ":1: pool \"p\" needs either"},
        {"pools: [{name: p, directory: absent}]\nvolumes: []", ":1: cannot use the directory"},
        {"pools: [{name: p, nbd: 'nbd://host/a'}]\nvolumes: []", "with no export's name"},
        {"pools: [{name: p, nbd: 'nbd+unix:///'}]\nvolumes: []", ":1: \"nbd+unix:///\" is not"},
        {POOL "volumes: [{name: a, pool: q}]", ":2: volume \"a\" is on unknown pool \"q\""},
        {POOL "volumes: [{name: c, pool: p}]", ":2: cannot use volume \"c\" at"},
        {POOL "volumes: [{name: ../gate.yaml, pool: p}]",
         ":2: the volume name \"../gate.yaml\" has a slash"},
        {POOL "volumes:\n- {name: a, pool: p}\n- {name: a, pool: p}", ":4: \"a\" is listed twice"},
        {POOL "volumes:\n- {name: a, pool: p}\n- {name: link, pool: p}",
         ":4: volume \"link\" is the same file"},
        {POOL "volumes: [{name: a, pool: p, limit: {burst: 50m}}]", "is in minutes"},
        {POOL "volumes: [{name: a, pool: p, limit: {iops: 0}}]", ":2: iops"},
        {POOL "volumes: [{name: a, pool: p, limit: {concurrency: 1.5}}]",
         ":2: concurrency is not a whole"},
        {POOL "volumes: [{name: a, pool: p, limit: {bandwidth: 100}}]", "has no unit"},
        {POOL "volumes: [{name: a, pool: p, time_share: {reserve: 0.7, limit: 0.6}}]",
         ":2: a reserve of 0.7 is above"},
        {POOL "volumes:\n- {name: a, pool: p, time_share: {reserve: 0.7}}\n- {name: b, pool: p, "
              "time_share: {reserve: 0.4}}",
         ":4: the reserves on pool \"p\" would add up to 110%"},
    };
    volume_make("vols", "a", 1);
    volume_make("vols", "b", 1);
    cr_assert_eq(symlink("a", scratch_path("vols/link")), 0);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const char *path = scratch_file("gate.yaml", cases[i][0]);
        AUTO(run_free) Run run = gate_run_briefly(path);
        cr_assert_eq(run.status, 1, "%s\n%s", cases[i][0], run.err);
        assert_contains(run.err, path);
        assert_contains(run.err, cases[i][1]);
    }
}

static pid_t serve_a_and_b(const char *more_of_a)
{
    volume_make("vols", "a", 64);
    volume_make("vols", "b", 64);
    return gate_serve(
        text_of(POOL "volumes: [{name: a, pool: p, %s}, {name: b, pool: p}]", more_of_a));
}

static void assert_denied(const char *request, const char *part)
{
    Error error;
    cr_assert_null(gate_try(request, &error), "%s", request);
    assert_contains(error.message, part);
}

static Histogram histogram_of(const char *volume, const char *key)
{
    AUTO_JSON json_t *reply = gate_ask(text_of("{'command': 'volume', 'volume': '%s'}", volume));
    return histogram_from_json(json_object_get(reply, key));
}

Test(control, it_counts_what_a_client_does_and_keeps_its_own_delays_apart_from_the_devices)
{
    volume_make("disk", "a", 64);
    AUTO_STOP pid_t disk = disk_serve_with(WORDS("seek=2ms"));
    AUTO_STOP pid_t gate =
        gate_serve("pools: [{name: p, " DISK_POOL "}]\nvolumes: [{name: a, pool: p}]");
    AUTO_CLIENT Nbd *nbd = client_open("a");
    static char block[8192];
    for (uint64_t i = 0; i < 10; i++)
        assert_nbd(nbd_pwrite(nbd, block, 8192, i * 8192, 0));
    for (uint64_t i = 1; i <= 20; i++)
        assert_nbd(nbd_pread(nbd, block, 4096, i << 21, 0));
    assert_nbd(nbd_flush(nbd, 0));
    static const char *const keys[] = {"reads",      "writes",      "others",      "sequential",
                                       "read_bytes", "write_bytes", "held_seconds"};
    static const double wanted[] = {20, 10, 1, 9, 81920, 81920, 0};
    for (size_t i = 0; i < COUNT_OF(keys); i++)
        cr_assert_eq(volume_figure("a", keys[i], NULL), wanted[i], "%s", keys[i]);
    Histogram device = histogram_of("a", "device_latency");
    cr_assert(histogram_quantile(&device, 0.5) >= 0.0018 &&
              histogram_of("a", "queue_wait").seconds == 0);
    cr_assert(volume_figure("a", "device_seconds", NULL) >= device.seconds &&
              device.seconds >= 0.042);

    json_decref(gate_ask("{'command': 'set', 'volume': 'a', 'controls': {'iops': 0.001}}"));
    assert_nbd(nbd_pread(nbd, block, 4096, 0, 0));
    assert_nbd(nbd_aio_pread(nbd, block, 4096, 0, NBD_NULL_COMPLETION, 0));
    WAIT_UNTIL(volume_figure("a", "held_seconds", NULL) > 0.3);
    cr_assert(volume_figure("a", "outstanding", NULL) == 1 &&
              volume_figure("a", "outstanding_seconds", NULL) > 0.3);
    json_decref(gate_ask("{'command': 'set', 'volume': 'a', 'controls': {'iops': null}}"));
    WAIT_UNTIL(volume_figure("a", "reads", NULL) == 22);
    cr_assert_gt(histogram_of("a", "queue_wait").seconds, 0.3);
    assert_near(histogram_of("a", "latency").seconds, histogram_of("a", "device_latency").seconds,
                1e-6);
}

Test(control, shares_and_limits_hold_real_clients_on_a_shared_disk)
{
    volume_make("disk", "a", 1024);
    volume_make("disk", "b", 1024);
    AUTO_STOP pid_t disk = disk_serve_with(WORDS("seek=1ms"));
    AUTO_STOP pid_t gate = gate_serve("pools: [{name: p, " DISK_POOL "}]\nvolumes:\n"
                                      "- {name: a, pool: p, time_share: {reserve: 0.8}}\n"
                                      "- {name: b, pool: p, limit: {iops: 50, concurrency: 2}}");
    json_decref(disk_ask("{'seek': '4ms'}"));
    AUTO_JSON json_t *jobs = fio_results(
        "fio",
        fio_nbd_start("fio",
                      text_of("rw=randread\nnorandommap\niodepth=16\ntime_based\nruntime=2\n%s%s",
                              fio_job("a", ""), fio_job("b", ""))));
    /* Only what a busy machine cannot spoil: neither ever gets more than it may. */
    cr_assert(fio_figure(jobs, 1, "iops") < 55 && fio_figure(jobs, 0, "iops") < 260);
    cr_assert(fio_figure(jobs, 1, "total_ios") > 0 &&
              volume_figure("a", "held_seconds", NULL) == 0);
    AUTO_JSON json_t *share = gate_ask("{'command': 'share', 'volume': 'a', 'iops': 100}");
    cr_assert(json_get_flag(share, "learned") && json_get_figure(share, "share") > 0.2);
}

Test(control, a_change_that_would_reserve_too_much_is_refused_whole)
{
    AUTO_STOP pid_t gate = serve_a_and_b("time_share: {reserve: 0.7}");
    assert_denied("{'command': 'set', 'volume': 'b', 'controls': {'iops': 9, 'time_reserve': 0.4}}",
                  "would add up to 110%");
    assert_denied("{'command': 'set', 'volume': 'b', 'controls': {'iops': 9, 'speed': 1}}",
                  "no control \"speed\"");
    assert_denied("{'command': 'set', 'volume': 'b', 'controls': {'iops': -1}}",
                  "not a number from 0");
    assert_denied("{'command': 'set', 'volume': 'c', 'controls': {}}", "no volume \"c\"");
    assert_denied("{'command': 'lease', 'seconds': 9, 'volumes': {'b': {'time_reserve': 0.4}}}",
                  "110% of its time: a 70% by the gate's settings and b 40% by the site");
    assert_denied("[]", "no command");
    cr_assert(isnan(volume_figure("b", "controls", "iops")) &&
              isnan(volume_figure("b", "controls", "time_reserve")));
    struct stat status;
    cr_assert(stat(scratch_path("gate.yaml.state/control"), &status) == 0 &&
              (status.st_mode & 0777) == 0600);
    cr_assert(stat(scratch_path("gate.yaml.state"), &status) == 0 &&
              (status.st_mode & 0777) == 0700);
}

Test(control, a_lease_stands_over_the_settings_never_loosens_a_limit_and_ends_by_itself)
{
    AUTO_STOP pid_t gate = serve_a_and_b("time_share: {reserve: 0.7}, limit: {concurrency: 4}");
    static const char lease[] =
        "{'command': 'lease', 'seconds': %d, 'volumes':"
        " {'a': {'time_reserve': 0.1, 'concurrency': 9}, 'b': {'time_reserve': 0.9}}}";
    json_decref(gate_ask(text_of(lease, 900)));
    cr_assert(volume_figure("a", "controls", "time_reserve") == 0.1 &&
              volume_figure("a", "controls", "concurrency") == 4);
    json_decref(gate_ask(text_of(lease, 1)));
    WAIT_UNTIL(volume_figure("a", "controls", "time_reserve") == 0.7);
    cr_assert(isnan(volume_figure("b", "controls", "time_reserve")));
}

Test(control, a_reload_adds_changes_and_removes_but_never_under_a_client)
{
    AUTO_STOP pid_t gate = serve_a_and_b("limit: {iops: 5}");
    AUTO_CLIENT Nbd *nbd = client_open("a");
    volume_make("more", "c", 1);
    scratch_file("gate.yaml", POOL "volumes: [{name: b, pool: p, limit: {iops: 7}}]");
    assert_denied("{'command': 'reload'}", "volume \"a\" is in use");
    cr_assert(isnan(volume_figure("b", "controls", "iops")));
    volume_make("more", "b", 1);
    scratch_file("gate.yaml", "pools: [{name: p, directory: vols}, {name: q, directory: more}]\n"
                              "volumes: [{name: a, pool: p}, {name: b, pool: q}]");
    assert_denied("{'command': 'reload'}", "a reload copies nothing");
    scratch_file("gate.yaml",
                 "pools: [{name: p, directory: vols}, {name: q, directory: more}]\n"
                 "volumes: [{name: a, pool: p, limit: {iops: 500}}, {name: c, pool: q}]");
    json_decref(gate_ask("{'command': 'reload'}"));
    AUTO_CLIENT Nbd *added = client_open("c");
    cr_assert(volume_figure("a", "controls", "iops") == 500 && !client_try("b"));
    assert_nbd(nbd_pwrite(nbd, "x", 1, 0, 0));
}

Test(control, it_notices_a_client_whose_queue_is_deeper_than_its_threads)
{
    volume_make("vols", "a", 1);
    const char *path =
        scratch_file("gate.yaml", POOL "volumes: [{name: a, pool: p, limit: {iops: 20}}]");
    AUTO_STOP pid_t gate = nbdkit_start("gate", NULL, WORDS("-t", "3", GATE_PLUGIN, path));
    AUTO_CLIENT Nbd *nbd = client_open("a");
    static char bytes[12];
    for (size_t i = 0; i < sizeof bytes; i++)
        assert_nbd(nbd_aio_pread(nbd, bytes + i, 1, 0, NBD_NULL_COMPLETION, 0));
    WAIT_UNTIL(strstr(text_in(scratch_path("gate.log")), "uses all 3 threads"));
    WAIT_UNTIL(volume_figure("a", "crowded", NULL) > 0);

    char joined[] = "nbdkit\0--threads=40\0p.so", dangling[] = "nbdkit\0p.so\0-t";
    cr_assert_eq(threads_option_in(&(Buffer){joined, sizeof joined, 0}), 40);
    cr_assert_eq(threads_option_in(&(Buffer){dangling, sizeof dangling, 0}), 16);
}
