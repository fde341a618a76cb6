/* The rules that hold under every controller. */
#include "planner/control/explain.h"
#include "tests/planner/control/trial.h"

static const char *const rate_controllers[] = {"chameleon", "triage"};

static const char *site_with(const char *noisy)
{
    return text_of(
        "control: {interval: 1s, concurrency: 8}\n"
        "pools: [{name: a, spec: {latency: 2ms, read_iops: 1000, write_iops: 1000,"
        " bandwidth: 100GiB/s}}]\nworkloads:\n"
        "  - {name: victim, pool: a, priority: 8, slo: {latency: 10ms}, demand: {iops: 100}}\n"
        "  - {name: noisy, pool: a, demand: {iops: 3000}, %s}\n",
        noisy);
}

Test(safety, no_controller_goes_below_min_iops)
{
    static const char *const all[] = {"chameleon", "maestro", "triage", "triage-fixed"};
    for (size_t i = 0; i < COUNT_OF(all); i++) {
        AUTO_TRIAL trial = trial_begin(site_with("min_iops: 780"), all[i], (Conditions){1, 0.05});
        if (text_equal(all[i], "maestro"))
            trial_run(trial, 20);
        for (int tick = 0; tick < 100; tick++) {
            trial_run(trial, 1);
            cr_assert_geq(client_of(trial, "noisy")->limit_iops, 780, "%s", all[i]);
            cr_assert_geq(stream_of(trial, "noisy")->iops, 0.97 * 780, "%s, %d", all[i], tick);
        }
        cr_assert_gt(trial->simulation.limit_changes, 0, "%s", all[i]);
    }
}

Test(safety, missing_samples_never_tighten_a_limit_and_in_the_end_lift_it)
{
    for (size_t i = 0; i < COUNT_OF(rate_controllers); i++) {
        for (int of_victim = 0; of_victim < 2; of_victim++) {
            AUTO_TRIAL trial =
                trial_begin(site_with(""), rate_controllers[i],
                            (Conditions){1, .faults = {text_of("silent: %s, at: 30s",
                                                               of_victim ? "victim" : "noisy"),
                                                       "slow: a, at: 30s, factor: 1.5"}});
            trial_run(trial, 30);
            const Client *noisy = client_of(trial, "noisy");
            cr_assert(client_is_limited(noisy));
            for (int tick = 0; tick < 40; tick++) {
                double before = noisy->limit_iops;
                trial_run(trial, 1);
                cr_assert_geq(noisy->limit_iops, before, "%s, %d", rate_controllers[i], tick);
                cr_assert(!of_victim || tick > 5 || noisy->limit_iops == before);
            }
            cr_assert(!of_victim || !client_is_limited(noisy), "%s", rate_controllers[i]);
        }
    }
}

Test(safety, on_a_failed_disk_throttling_is_undone_with_an_alert_and_resumes_once_it_is_mended)
{
    for (size_t i = 0; i < COUNT_OF(rate_controllers); i++) {
        EACH_SEED (seed) {
            AUTO_TRIAL trial = trial_begin(
                site_with(""), rate_controllers[i],
                (Conditions){seed, 0.03, .faults = {"slow: a, at: 30s, for: 60s, factor: 10"}});
            AUTO(sentences_free) Sentences alerts = {0};
            trial_run(trial, 55);
            explain_alerts(zone_of(trial), &alerts);
            cr_assert(!zone_is_holding(zone_of(trial)) && alerts.count == 1, "%s, seed %llu",
                      rate_controllers[i], seed);
            assert_contains(alerts.items[0],
                            "victim misses its goal of 10 ms, and limiting others");
            trial_run(trial, 35);
            cr_assert_leq(ticks_until_met(trial, "victim"), 15, "%s, seed %llu",
                          rate_controllers[i], seed);
            cr_assert(!client_of(trial, "victim")->track.futility.is_given_up);
        }
    }
}

Test(safety, a_goal_that_was_given_up_is_taken_up_again_once_it_is_changed)
{
    AUTO_TRIAL trial =
        trial_begin(site_with(""), "chameleon",
                    (Conditions){1, 0.03, .faults = {"slow: a, at: 5s, factor: 10"}});
    trial_run(trial, 30);
    cr_assert(client_of(trial, "victim")->track.futility.is_given_up);
    Site *site = simulation_edit(&trial->simulation);
    site->workloads[names_find(&site->workload_names, "victim")].goal_s *= 30;
    trial_apply(trial, site);
    cr_assert(!client_of(trial, "victim")->track.futility.is_given_up);
}

Test(safety, time_in_a_throttle_is_no_latency)
{
    Sample sample = sample_unknown();
    sample.iops = 100;
    sample.latency_ms = 9;
    sample.latency_has_throttle = 1;
    sample.throttled = 0;
    cr_assert_eq(reading_of_sample(&sample, 1, false).latency_ms, 9);
    cr_assert(isnan(reading_of_sample(&sample, 1, true).latency_ms));
    sample.throttled = 1;
    cr_assert(isnan(reading_of_sample(&sample, 1, false).latency_ms));
    sample.latency_has_throttle = 0;
    cr_assert_eq(reading_of_sample(&sample, 1, true).latency_ms, 9);
}

static void step_with(Zone *zone, double victim_ms, double noisy_iops)
{
    const double iops[] = {100, noisy_iops};
    for (size_t i = 0; i < 2; i++) {
        zone->clients[i].may_limit = true;
        client_observe(&zone->clients[i],
                       &(Reading){1, iops[i], iops[i], 4096 * iops[i], NAN, NAN,
                                  iops[i] >= zone->clients[i].limit_iops, victim_ms},
                       0);
    }
    zone_step(zone);
}

Test(safety, a_plan_is_the_starting_point_and_in_the_planned_mode_the_permission)
{
    AUTO_TRIAL trial = trial_begin(site_with(""), "chameleon", (Conditions){1});
    Zone *zone = zone_of(trial);
    Client *noisy = &zone->clients[1];
    zone->settings.mode = CONTROL_PLANNED;
    step_with(zone, 40, 850);
    cr_assert(!client_is_limited(noisy));
    noisy->planned_iops = 300;
    step_with(zone, 3.3, 300);
    cr_assert(noisy->limit_iops == 300 && noisy->cause == CAUSE_PLAN);
    for (int i = 0; i < 5; i++)
        step_with(zone, 2 / (0.9 - noisy->limit_iops / 1000), noisy->limit_iops);
    cr_assert(noisy->limit_iops > 500 && zone_overrides_plan(zone, noisy));
    noisy->planned_iops = INFINITY;
    step_with(zone, 40, 850);
    cr_assert(!client_is_limited(noisy));
}

Test(safety, watching_decides_from_no_limit_each_time_and_overrides_nothing)
{
    AUTO_TRIAL trial = trial_begin(site_with(""), "chameleon", (Conditions){1});
    Zone *zone = zone_of(trial);
    zone->settings.mode = CONTROL_WATCH;
    for (int i = 0; i < 30; i++)
        step_with(zone, 40, 850);
    assert_near(zone->clients[1].limit_iops, 600, 0.1);
    cr_assert(!zone_overrides_plan(zone, &zone->clients[1]));
    cr_assert(!zone->clients[0].track.futility.is_given_up);
    AUTO_FREE char *why = explain_limit(zone, &zone->clients[1]);
    assert_contains(why,
                    "victim missed its goal of 10 ms on a, at 40 ms, and noisy, with priority 1");
}

/* Whatever comes in, every limit is a number at or above its floor. */
Test(safety, wild_readings_give_sane_limits)
{
    static const char *const all[] = {"chameleon", "maestro", "triage", "triage-fixed"};
    static const double figures[] = {0, 1e-9, 0.5, 3, 40, 900, 1e6, 1e18, NAN};
    Random random = {5};
    for (size_t run = 0; run < 40; run++) {
        AUTO_TRIAL trial = trial_begin(site_with("min_iops: 20"), all[run % 4], (Conditions){1});
        for (int step = 0; step < 100; step++) {
            EACH_CLIENT (client, zone_of(trial)) {
                double f[8];
                for (size_t i = 0; i < COUNT_OF(f); i++)
                    f[i] = figures[random_below(&random, COUNT_OF(figures) - (i < 2))];
                client->may_limit = true;
                client_observe(client,
                               &(Reading){f[0] > 0, f[1], f[2], f[3], f[4], f[5], f[6], f[7]}, 1);
            }
            zone_step(zone_of(trial));
            const Client *noisy = client_of(trial, "noisy");
            cr_assert(noisy->limit_iops >= 20 && noisy->concurrency >= 0 &&
                          noisy->concurrency <= 1e6,
                      "%s: %g, %g", all[run % 4], noisy->limit_iops, noisy->concurrency);
        }
    }
}
