/* Maestro's figures 3 to 8, on the simulator, with the paper's workloads and targets. */
#include "planner/control/maestro/application.h"
#include "tests/planner/control/trial.h"

/* About 3,300 requests of 16 kB a second, with 100 outstanding. */
static Trial *begin(const char *workloads, int concurrency, unsigned long long seed)
{
    return trial_begin(
        text_of("control: {interval: 2s, concurrency: %d}\n"
                "pools: [{name: a, spec: {latency: 3ms, read_iops: 4000, write_iops: 4000,"
                " bandwidth: 700MB/s}}]\nworkloads:\n%s",
                concurrency, workloads),
        "maestro", (Conditions){seed, 0.02});
}

static const char *workload(const char *name, const char *slo, int priority)
{
    return text_of("  - {name: %s, pool: a, slo: {%s}, priority: %d, min_iops: 1,"
                   " io: {size: 16kB, read: 0.9}, demand: {iops: 1e6}}\n",
                   name, slo, priority);
}

static void set_threads(const Trial *trial, const char *name, double threads)
{
    stream_of(trial, name)->depths[0] = threads;
}

static Means settled(Trial *trial)
{
    trial_run(trial, 30);
    return trial_measure(trial, 40);
}

Test(maestro, figure_3_when_one_target_gets_harder_both_fall_short_alike)
{
    EACH_SEED (seed) {
        AUTO_TRIAL trial = begin(text_of("%s%s", workload("light", "bandwidth: 20MB/s", 1),
                                         workload("change", "bandwidth: 25MB/s", 1)),
                                 56, seed);
        set_threads(trial, "light", 25);
        set_threads(trial, "change", 100);
        Means before = settled(trial);
        cr_assert(before.performance[0] >= 1 && before.performance[1] >= 1, "seed %llu", seed);
        role_of(trial, "change")->replay.io.size_bytes = 4000;
        Means after = settled(trial);
        cr_assert_lt(after.performance[0], 0.6);
        assert_near(after.performance[0], after.performance[1], 0.08);
    }
}

Test(maestro, figure_4_a_throughput_target_and_a_latency_target_together)
{
    EACH_SEED (seed) {
        AUTO_TRIAL trial = begin(text_of("%s%s", workload("light", "bandwidth: 16MB/s", 1),
                                         workload("change", "latency: 16ms", 1)),
                                 28, seed);
        set_threads(trial, "light", 25);
        set_threads(trial, "change", 100);
        Means heavy = settled(trial);
        cr_assert_lt(heavy.performance[0], 0.5);
        assert_near(heavy.performance[0], heavy.performance[1], 0.15);
        set_threads(trial, "change", 25);
        Means middling = settled(trial);
        cr_assert(middling.performance[0] > 0.95 && middling.performance[1] > 0.95, "%g, %g",
                  middling.performance[0], middling.performance[1]);
        set_threads(trial, "change", 5);
        Means slight = settled(trial);
        cr_assert(slight.performance[0] > 1.4 && slight.performance[1] > 1, "%g, %g",
                  slight.performance[0], slight.performance[1]);
    }
}

Test(maestro, figure_5_a_priority_of_four_comes_four_times_closer)
{
    EACH_SEED (seed) {
        AUTO_TRIAL trial = begin(text_of("%s%s", workload("light", "bandwidth: 15MB/s", 1),
                                         workload("heavy", "bandwidth: 55MB/s", 1)),
                                 100, seed);
        set_threads(trial, "light", 25);
        set_threads(trial, "heavy", 100);
        Means equal = settled(trial);
        cr_assert_lt(equal.performance[0], 0.9);
        assert_near(equal.performance[0], equal.performance[1], 0.05);
        Site *site = simulation_edit(&trial->simulation);
        site->workloads[1].priority = 4;
        trial_apply(trial, site);
        Means ranked = settled(trial);
        assert_near((1 - ranked.performance[0]) / (1 - ranked.performance[1]), 4, 0.15);
    }
}

Test(maestro, figure_6_priorities_hold_from_2_workloads_to_16)
{
    for (int count = 2; count <= 16; count *= 2) {
        const char *workloads = "";
        for (int i = 0; i < count; i++)
            workloads = text_of("%s%s", workloads,
                                workload(text_of("w%d", i), "bandwidth: 15MB/s", i % 2 ? 1 : 4));
        AUTO_TRIAL trial = begin(workloads, 100, 1);
        for (int i = 0; i < count; i++)
            set_threads(trial, text_of("w%d", i), 25);
        Means means = settled(trial);
        for (int i = 0; i < count; i += 2) {
            double high = means.performance[i], low = means.performance[i + 1];
            cr_assert(count == 2 ? low >= 1 && high >= 1 : high > low + 0.08, "%d: %g, %g", count,
                      high, low);
            assert_near(high, means.performance[0], 0.15);
            if (count == 4)
                assert_near((1 - low) / (1 - high), 4, 0.25);
        }
    }
}

Test(maestro, figure_7_a_bursty_neighbour_leaves_the_priority_near_its_target)
{
    EACH_SEED (seed) {
        AUTO_TRIAL trial = begin(text_of("%s%s", workload("light", "bandwidth: 15MB/s", 4),
                                         workload("bursty", "bandwidth: 45MB/s", 1)),
                                 80, seed);
        set_threads(trial, "light", 25);
        for (int phase = 0; phase < 12; phase++) {
            set_threads(trial, "bursty", phase % 2 ? 200 : 50);
            Means means = trial_measure(trial, 10);
            cr_assert(phase < 2 || means.performance[0] > 0.92, "seed %llu, %d: %g", seed, phase,
                      means.performance[0]);
        }
    }
}

static void set_ports(const Trial *trial, const char *name, double even, double odd)
{
    Stream *stream = stream_of(trial, name);
    stream->port_count = 4;
    for (size_t port = 0; port < 4; port++)
        stream->depths[port] = port % 2 ? odd : even;
}

static double share_of_port(const Trial *trial, size_t port)
{
    return (stream_of(trial, "light1")->bounds[port] + stream_of(trial, "light2")->bounds[port]) /
           100;
}

Test(maestro, figure_8_concurrency_follows_the_load_from_port_to_port)
{
    AUTO_TRIAL trial = begin(text_of("%s%s", workload("light1", "bandwidth: 30MB/s", 1),
                                     workload("light2", "bandwidth: 30MB/s", 1)),
                             100, 1);
    set_ports(trial, "light1", 25, 25);
    set_ports(trial, "light2", 25, 25);
    Means even = settled(trial);
    assert_near(share_of_port(trial, 1), 0.25, 0.1);
    set_ports(trial, "light2", 50, 0);
    Means shifted = settled(trial);
    assert_near(share_of_port(trial, 0), 0.375, 0.1);
    assert_near(share_of_port(trial, 1), 0.125, 0.15);
    set_ports(trial, "light1", 50, 0);
    Means gathered = settled(trial);
    assert_near(share_of_port(trial, 2), 0.5, 0.05);
    cr_assert_eq(share_of_port(trial, 3), 0.02);
    for (size_t i = 0; i < 2; i++) {
        assert_near(shifted.performance[i], even.performance[i], 0.04);
        assert_near(gathered.performance[i], even.performance[i], 0.04);
    }
}

Test(maestro, the_slope_falls_back_to_1_and_requests_keep_the_80_and_5_percent_rules)
{
    Application good = {0}, backward = {0}, scattered = {0};
    for (int i = 0; i < 8; i++) {
        double share = 0.3 + 0.02 * (i % 3);
        application_learn(&good, share, 3 * share);
        application_learn(&backward, share, 2 - 3 * share);
        application_learn(&scattered, share, 1 + 0.3 * (i % 2));
    }
    assert_near(application_slope(&good), 3, 1e-9);
    cr_assert(application_slope(&backward) == 1 && application_slope(&scattered) == 1);
    Claim claim = {.performance = 0.94, .slope = 2, .now = 0.3, .least = 0.01};
    assert_near(application_request(&claim, 0.3), 0.33, 1e-9);
    assert_near(application_request(&claim, 0.22), 0.275, 1e-9);
    assert_near(application_request(&claim, 0.02), 0.25, 1e-9);
    claim.performance = 0.1;
    assert_near(application_request(&claim, 0.3), 0.35, 1e-9);
}
