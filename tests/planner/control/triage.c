/* Triage on its paper's two plants and bands, and on the simulator. */
#include "planner/control/triage/triage.h"
#include "tests/planner/control/trial.h"

/* y(k) = a y(k-1) + b u(k), in milliseconds and IOPS. */
typedef struct {
    double a, b;
} Linear;

static const Linear cache = {0.04554, 0.003827}, disk = {0.001109, 0.1377};
#define REFERENCE_MS 20.0

typedef struct {
    double gain; /* NaN for the adaptive regulator */
    Random random;
    TriageGoal goal;
    double point, latency_ms;
} Loop;

/* Gives the steps until it stays within a tenth of the reference; `steps` if it never does. */
static int settling(Loop *loop, Linear plant, int steps)
{
    TriageRules rules = {{.weight = 1, .least_iops = 1}, loop->gain, 0.2};
    int settled = 0;
    for (int step = 0; step < steps; step++) {
        loop->latency_ms = plant.a * loop->latency_ms + plant.b * loop->point;
        settled = fabs(loop->latency_ms / REFERENCE_MS - 1) > 0.1 ? step + 1 : settled;
        double seen_s = loop->latency_ms * (1 + 0.02 * random_normal(&loop->random)) / 1000;
        loop->point = triage_propose(&loop->goal, &rules, REFERENCE_MS / 800,
                                     &(TriageSeen){true, true, loop->point, seen_s}, loop->point,
                                     &(TriageUse){loop->point, true});
        loop->point = fmin(loop->point, 20000); /* all that the clients ask for */
    }
    return settled;
}

static int settling_from_rest(double gain, Linear plant, unsigned long long seed)
{
    return settling(&(Loop){gain, {seed}, .point = 100}, plant, 60);
}

Test(triage, a_fixed_gain_suits_one_plant_and_fails_on_the_other)
{
    EACH_SEED (seed) {
        cr_assert_leq(settling_from_rest(213, cache, seed), 5);
        cr_assert_leq(settling_from_rest(7.2, disk, seed), 5);
        cr_assert_geq(settling_from_rest(213, disk, seed), 59, "it should be unstable");
        cr_assert_eq(settling_from_rest(7.2, cache, seed), 60, "it should be far too slow");
    }
}

Test(triage, the_adaptive_regulator_holds_on_both_plants_and_across_a_switch)
{
    for (unsigned long long seed = 1; seed <= 4 * SEEDS; seed++) {
        Loop loop = {NAN, {seed}, .point = 100};
        for (int turn = 0; turn < 4; turn++) {
            int steps = settling(&loop, ((unsigned)turn + seed) % 2 ? cache : disk, 60);
            cr_assert_leq(steps, 12, "seed %llu, turn %d: %d", seed, turn, steps);
        }
    }
}

Test(triage, a_latency_that_falls_as_load_rises_does_not_turn_the_regulator_round)
{
    Regulator regulator = {0};
    for (int i = 0; i < 20; i++)
        regulator_step(&regulator, &(Regulated){100 + 20 * (i % 2), 0.008 - 0.003 * (i % 2), 0.009,
                                                0.01, true});
    cr_assert_gt(regulator.gain, 0);
    cr_assert_lt(regulator_step(&regulator, &(Regulated){100, 0.02, 0.009, 0.01, true}), 100);
}

static const char *banded_site(int iops)
{
    return text_of("control: {interval: 1s}\n"
                   "pools: [{name: a, spec: {latency: 2ms, read_iops: %1$d, write_iops: %1$d,"
                   " bandwidth: 100GiB/s}}]\nworkloads:\n"
                   "  - {name: w1, pool: a, bands: [50, 300], slo: {latency: 10ms},"
                   " demand: {iops: 5000}}\n"
                   "  - {name: w2, pool: a, bands: [50, 0, 500], slo: {latency: 20ms},"
                   " demand: {iops: 5000}}\n",
                   iops);
}

Test(triage, the_bands_are_those_of_the_worked_example)
{
    AUTO_TRIAL trial = trial_begin(banded_site(1000), "triage", (Conditions){1});
    Bands bands = bands_of_pool(&trial->site, 0);
    Stake first = stake_of(&trial->site.workloads[0]), second = stake_of(&trial->site.workloads[1]);
    static const double rows[][3] = {
        {60, 30, 30}, {250, 200, 50}, {500, 350, 150}, {1000, 400, 600}};
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        assert_near(bands_allot(&bands, &first, rows[i][0]), rows[i][1], 1e-9);
        assert_near(bands_allot(&bands, &second, rows[i][0]), rows[i][2], 1e-9);
        assert_near(fmax(bands_point_for(&bands, &first, rows[i][1]),
                         bands_point_for(&bands, &second, rows[i][2])),
                    rows[i][0], 1e-9);
    }
}

Test(triage, on_a_queue_it_keeps_the_tightest_goal_and_the_shares_as_the_pool_slows)
{
    EACH_SEED (seed) {
        AUTO_TRIAL trial =
            trial_begin(banded_site(1000), "triage",
                        (Conditions){seed, 0.03, .faults = {"slow: a, at: 100s, factor: 2"}});
        trial_run(trial, 30);
        Means fast = trial_measure(trial, 70);
        assert_near(fast.iops[0], 350, 0.01);
        assert_near(fast.iops[1], 420, 0.08);
        trial_run(trial, 30);
        Means slow = trial_measure(trial, 70);
        assert_near(slow.iops[0], 225, 0.08);
        assert_near(slow.iops[1], 50, 0.01);
        cr_assert(fast.met[0] >= 0.9 && slow.met[0] >= 0.9, "%g, %g", fast.met[0], slow.met[0]);
    }
}

Test(triage, the_point_does_not_wind_up_while_nobody_uses_it)
{
    AUTO_TRIAL trial =
        trial_begin(banded_site(1000), "triage",
                    (Conditions){1, .faults = {"surge: w1, at: 30s, for: 200s, factor: 0.02",
                                               "surge: w2, at: 30s, for: 200s, factor: 0.004"}});
    trial_run(trial, 40);
    cr_assert(!zone_is_holding(zone_of(trial)));
    trial_run(trial, 190);
    cr_assert_leq(ticks_until_met(trial, "w1"), 3);
}
