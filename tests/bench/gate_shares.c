/*
 * For `scripts/bench gate`: Zygaria's experiments, with real clients and a real gate on the
 * emulated disk. Shares are by that disk's own account of its busy time, of which the gate knows
 * nothing.
 */
#include "common/numbers.h"
#include "tests/bench/figures.h"
#include "tests/support/gate.h"

#define RANDOM "rw=randread\nnorandommap\n"
#define SEQUENTIAL "rw=read\n"
#define EVERY_JOB "iodepth=16\ntime_based\n"
#define TOLERANCE 0.03
#define TICK_S 0.1
enum { STREAMS = 3, SETTLE_S = 2, MEASURE_S = 8, TICKS = 580, TICKS_IN_WINDOW = 20 };

TestSuite(gate_shares, .timeout = 900);

static const char *const names[STREAMS] = {"a", "b", "c"};

typedef struct {
    double clock_s, busy_s[STREAMS], requests[STREAMS];
    unsigned active; /* a bit for each stream */
} Reading;

static Reading read_disk(void)
{
    AUTO_JSON json_t *reply = disk_ask("{}");
    Reading reading = {.clock_s = json_get_figure(reply, "clock")};
    for (size_t i = 0; i < STREAMS; i++) {
        const json_t *export = json_object_get(json_object_get(reply, "exports"), names[i]);
        reading.busy_s[i] = known_or(json_get_figure(export, "busy_seconds"), 0);
        reading.requests[i] = known_or(json_get_figure(export, "requests"), 0);
    }
    return reading;
}

static double share_between(const Reading *before, const Reading *after, size_t stream)
{
    return (after->busy_s[stream] - before->busy_s[stream]) / (after->clock_s - before->clock_s);
}

/* About as fast as the paper's disk: 8.24 ms for a random request of 4 KiB, and 0.24 for the next.
 */
static pid_t serve_disk(void)
{
    for (size_t i = 0; i < STREAMS; i++)
        volume_make("disk", names[i], 16 << 10);
    return disk_serve_with(WORDS("seek=8ms", "bandwidth=16MiB/s"));
}

static pid_t serve_gate(const char *estimates, const double *reserves)
{
    AUTO(buffer_free) Buffer settings = {0};
    buffer_format(&settings, "pools: [{name: p, " DISK_POOL ", estimates: {%s}}]\nvolumes:\n",
                  estimates);
    for (size_t i = 0; i < STREAMS; i++)
        buffer_format(&settings, "- {name: %s, pool: p, time_share: {reserve: %g}}\n", names[i],
                      reserves[i]);
    return gate_serve(settings.data);
}

/* With no gate in the way. */
static double sequential_iops_alone(void)
{
    AUTO_JSON json_t *jobs = fio_results(
        "fio",
        fio_nbd_start("fio", text_of("[a]\nuri=nbd+unix:///a?socket=%s\n" SEQUENTIAL EVERY_JOB
                                     "runtime=5\n",
                                     scratch_path("disk.sock"))));
    return fio_figure(jobs, 0, "iops");
}

typedef struct {
    double share_error, sequential_iops;
} Point;

static Point measure_point(const char *estimates, double sequential_reserve)
{
    const double reserves[STREAMS] = {sequential_reserve, 1 - sequential_reserve};
    AUTO_STOP pid_t gate = serve_gate(estimates, reserves);
    pid_t fio = fio_nbd_start("fio", text_of(EVERY_JOB "runtime=60\n%s%s", fio_job("a", SEQUENTIAL),
                                             fio_job("b", RANDOM)));
    WAIT_UNTIL(volume_figure("a", "outstanding", NULL) > 0 &&
               volume_figure("b", "outstanding", NULL) > 0);
    sleep_seconds(SETTLE_S);
    Reading before = read_disk();
    sleep_seconds(MEASURE_S);
    Reading after = read_disk();
    end_program(fio, SIGKILL);
    return (Point){fmax(fabs(share_between(&before, &after, 0) - reserves[0]),
                        fabs(share_between(&before, &after, 1) - reserves[1])),
                   (after.requests[0] - before.requests[0]) / (after.clock_s - before.clock_s)};
}

static void sweep(const char *name, const char *estimates)
{
    AUTO_STOP pid_t disk = serve_disk();
    double alone = sequential_iops_alone(), worst_error = 0, least_isolation = INFINITY;
    for (int tenths = 0; tenths <= 10; tenths++) {
        Point point = measure_point(estimates, tenths / 10.0);
        worst_error = fmax(worst_error, point.share_error);
        if (tenths >= 3)
            least_isolation =
                fmin(least_isolation, point.sequential_iops / (tenths / 10.0 * alone));
    }
    record(name, json_pack("{s:f, s:f, s:f}", "worst_points", 100 * worst_error, "least_isolation",
                           least_isolation, "sequential_iops_alone", alone));
}

Test(gate_shares, figures_4_and_6)
{
    sweep("emulated_shares", "");
}

Test(gate_shares, figure_7_estimates_too_low)
{
    sweep("emulated_shares_low_estimates", "random: 2.06ms, sequential: 61us, learn: false");
}

Test(gate_shares, figure_7_estimates_too_high)
{
    sweep("emulated_shares_high_estimates", "random: 33ms, sequential: 977us, learn: false");
}

static bool all_have_reserves(const Reading *from, const double *reserves)
{
    for (size_t i = 0; i < STREAMS; i++)
        if (from->active >> i & 1 &&
            share_between(from, from + TICKS_IN_WINDOW, i) < reserves[i] - TOLERANCE)
            return false;
    return true;
}

/* From a change, until every stream has its reserve in every window that begins from then on. */
static double recovery_seconds(const Reading *change, const Reading *end, const double *reserves)
{
    const Reading *recovered = change;
    for (const Reading *from = change; from + TICKS_IN_WINDOW < end; from++)
        recovered = all_have_reserves(from, reserves) ? recovered : from + 1;
    return recovered->clock_s - change->clock_s;
}

/* The streams come and go at the paper's times. */
Test(gate_shares, figure_11)
{
    static const double reserves[STREAMS] = {0.2, 0.5, 0.3};
    static Reading readings[TICKS];
    AUTO_STOP pid_t disk = serve_disk(), gate = serve_gate("", reserves);
    pid_t fio = fio_nbd_start("fio", text_of(EVERY_JOB "%s%s%s", fio_job("a", RANDOM "runtime=70"),
                                             fio_job("b", SEQUENTIAL "startdelay=10\nruntime=20"),
                                             fio_job("c", RANDOM "startdelay=20\nruntime=30")));
    const Reading *end = readings + COUNT_OF(readings);
    for (Reading *reading = readings; reading < end; reading++, sleep_seconds(TICK_S)) {
        *reading = read_disk();
        for (size_t i = 0; i < STREAMS; i++)
            reading->active |= volume_figure(names[i], "outstanding", NULL) > 0 ? 1u << i : 0;
    }
    end_program(fio, SIGKILL);
    json_t *recoveries = json_array();
    for (const Reading *change = readings, *next = change; change < end; change = next) {
        while (next < end && next->active == change->active)
            next++;
        if (change->active)
            json_array_append_new(recoveries, json_real(recovery_seconds(change, next, reserves)));
    }
    record("emulated_recovery_seconds", recoveries);
}
