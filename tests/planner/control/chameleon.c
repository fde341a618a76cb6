/* Chameleon's cases from its paper, and its promises, on the simulator. */
#include "planner/control/chameleon/feedback.h"
#include "planner/control/chameleon/knowledge.h"
#include "tests/planner/control/trial.h"

/* 1,000 random requests fill it. A goal of 10 ms, less the margin, lets it be 78% busy. */
#define POOL                                                                                       \
    "pools: [{name: a, spec: {latency: 2ms, read_iops: 1000, write_iops: 1000, "                   \
    "bandwidth: 100GiB/s}}]\n"

static const char *site_with(const char *control, const char *workloads)
{
    return text_of("control: {interval: 1s, %s}\n" POOL "workloads:\n"
                   "  - {name: victim, pool: a, priority: 8, slo: {latency: 10ms, iops: 300},"
                   " demand: {iops: 250}}\n%s",
                   control, workloads);
}

#define NOISY "  - {name: noisy, pool: a, demand: {iops: 100}}\n"
#define SURGE "surge: noisy, at: 20s, for: 300s, factor: 30"

Test(chameleon, ends_a_violation_soon_then_holds_the_goal_and_takes_no_more_than_it_must)
{
    EACH_SEED (seed) {
        for (int cold = 0; cold < 2; cold++) {
            AUTO_TRIAL trial = trial_begin(site_with("", NOISY), "chameleon",
                                           (Conditions){seed, 0.03, 0.1, cold, {SURGE}});
            trial_run(trial, 20);
            cr_assert(!zone_is_holding(zone_of(trial)), "seed %llu", seed);
            int ticks = ticks_until_met(trial, "victim");
            cr_assert(ticks >= 1 && ticks <= (cold ? 15 : 5), "seed %llu, %d: %d", seed, cold,
                      ticks);
            trial_run(trial, 10);
            Means means = trial_measure(trial, 200);
            double slowness = trial->simulation.true_slowness[0];
            double room =
                (1 - 0.2 * slowness) * 1000 / slowness - 250; /* with no noise or margin */
            cr_assert_geq(means.met[0], 0.95, "seed %llu, %d: %g", seed, cold, means.met[0]);
            cr_assert_gt(means.iops[1], 0.85 * room, "seed %llu, %d: %g of %g", seed, cold,
                         means.iops[1], room);
        }
    }
}

#define TWO_NEIGHBOURS(second)                                                                     \
    "  - {name: w2, pool: a, priority: 8, slo: {iops: 400}, demand: {iops: 400}}\n"                \
    "  - {name: w3, pool: a, slo: {iops: 400}, demand: {iops: 400}, " second "}\n"

static Means settled(const char *site)
{
    AUTO_TRIAL trial = trial_begin(site, "chameleon", (Conditions){1, 0.01});
    trial_run(trial, 30);
    return trial_measure(trial, 20);
}

Test(chameleon, case_1_equals_share_a_cut_and_a_lower_priority_takes_it_first)
{
    Means equal = settled(site_with("", TWO_NEIGHBOURS("priority: 8")));
    Means ranked = settled(site_with("", TWO_NEIGHBOURS("priority: 2")));
    cr_assert(equal.met[0] > 0.9 && ranked.met[0] > 0.9);
    cr_assert_leq(fabs(equal.iops[1] - equal.iops[2]), 101, "%g, %g", equal.iops[1], equal.iops[2]);
    cr_assert_gt(ranked.iops[1], 380);
    cr_assert_lt(ranked.iops[2], 140);
}

Test(chameleon, case_1_region_priorities_choose_among_those_above_their_promise)
{
    static const char two[] =
        "  - {name: lucky, pool: a, slo: {latency: 1s, iops: 100}, demand: {iops: 330}}\n"
        "  - {name: exceeded, pool: a, slo: {latency: 3ms, iops: 100}, demand: {iops: 330}}\n";
    Means usual = settled(site_with("", two));
    Means turned = settled(site_with("regions: {exceeded: 32, lucky: 1}", two));
    cr_assert(usual.iops[1] < 220 && usual.iops[2] > 300, "%g, %g", usual.iops[1], usual.iops[2]);
    cr_assert(turned.iops[2] < 220 && turned.iops[1] > 300, "%g, %g", turned.iops[1],
              turned.iops[2]);
}

Test(chameleon, case_2_a_workload_that_runs_from_the_cache_is_left_alone)
{
    EACH_SEED (seed) {
        AUTO_TRIAL trial = trial_begin(
            site_with("", TWO_NEIGHBOURS("priority: 8") "  - {name: cached, pool: a, priority: 0.1,"
                                                        " slo: {iops: 100}, demand: {iops: 300}, "
                                                        "io: {size: 2KiB, sequential: 1}}\n"),
            "chameleon", (Conditions){seed, 0.03});
        for (int tick = 0; tick < 60; tick++) {
            trial_run(trial, 1);
            cr_assert(!client_is_limited(client_of(trial, "cached")), "seed %llu, %d", seed, tick);
        }
        cr_assert(client_is_limited(client_of(trial, "w2")) ||
                  client_is_limited(client_of(trial, "w3")));
        cr_assert_geq(trial_measure(trial, 40).met[0], 0.9);
    }
}

Test(chameleon, unthrottles_when_the_victim_pauses_and_when_the_surge_ends)
{
    EACH_SEED (seed) {
        AUTO_TRIAL trial = trial_begin(
            site_with("", NOISY), "chameleon",
            (Conditions){seed, 0.03,
                         .faults = {SURGE, "surge: victim, at: 60s, for: 60s, factor: 0"}});
        trial_run(trial, 60);
        cr_assert_lt(client_of(trial, "noisy")->limit_iops, 600);
        trial_run(trial, 5);
        cr_assert_gt(stream_of(trial, "noisy")->iops, 900, "seed %llu", seed);
        trial_run(trial, 55);
        cr_assert_leq(ticks_until_met(trial, "victim"), 5, "seed %llu", seed);
        trial_run(trial, (int)(320 - trial->simulation.elapsed));
        cr_assert(client_is_limited(client_of(trial, "noisy")));
        trial_run(trial, 5);
        cr_assert(!client_is_limited(client_of(trial, "noisy")), "seed %llu", seed);
    }
}

Test(chameleon, tokens_that_one_leaves_unused_go_to_another_and_used_ones_are_not_taken)
{
    AUTO_TRIAL trial = trial_begin(site_with("", TWO_NEIGHBOURS("priority: 8")), "chameleon",
                                   (Conditions){1, .faults = {"surge: w2, at: 40s, factor: 0.25"}});
    trial_run(trial, 40);
    double before = stream_of(trial, "w3")->iops;
    cr_assert_lt(before, 320);
    for (int tick = 0; tick < 5; tick++) {
        trial_run(trial, 1);
        cr_assert_geq(stream_of(trial, "w3")->iops, before);
    }
    cr_assert_gt(stream_of(trial, "w3")->iops, 380);
}

/* As in the paper, the one that the models blame now runs from a cache, and the other costs more.
 */
Test(chameleon, case_3_confidence_falls_when_the_models_go_wrong_and_the_fixed_policy_takes_over)
{
    static const char two[] =
        "  - {name: cello, pool: a, slo: {iops: 400}, demand: {iops: 300}}\n"
        "  - {name: spc, pool: a, priority: 4, slo: {iops: 150}, demand: {iops: 150}}\n";
    EACH_SEED (seed) {
        AUTO_TRIAL trial =
            trial_begin(site_with("", two), "chameleon",
                        (Conditions){seed, 0.02,
                                     .faults = {"costly: cello, at: 30s, factor: 0.02",
                                                "costly: spc, at: 30s, factor: 4.5"}});
        trial_run(trial, 30);
        double before = zone_of(trial)->confidence, least = before;
        bool fell_back = false;
        for (int tick = 0; tick < 20; tick++) {
            trial_run(trial, 1);
            least = fmin(least, zone_of(trial)->confidence);
            fell_back |= client_of(trial, "spc")->cause == CAUSE_FALLBACK;
        }
        cr_assert(before > 0.8 && least < 0.3 && fell_back, "seed %llu: %g, %g", seed, before,
                  least);
        cr_assert_geq(trial_measure(trial, 100).met[0], 0.85, "seed %llu", seed);
    }
}

Test(chameleon, the_objective_can_be_switched_while_it_runs)
{
    AUTO_TRIAL trial = trial_begin(
        site_with("", "  - {name: noisy, pool: a, slo: {iops: 200}, demand: {iops: 2000}}\n"),
        "chameleon", (Conditions){1});
    trial_run(trial, 30);
    cr_assert_gt(stream_of(trial, "noisy")->iops, 450);
    Site *site = simulation_edit(&trial->simulation);
    site->pools[0].control.objective = OBJECTIVE_PUBLISHED;
    trial_apply(trial, site);
    trial_run(trial, 10);
    assert_near(stream_of(trial, "noisy")->iops, 200, 0.1);
    site = simulation_edit(&trial->simulation);
    site->pools[0].control.objective = OBJECTIVE_SHORTFALL;
    trial_apply(trial, site);
    trial_run(trial, 10);
    cr_assert_gt(stream_of(trial, "noisy")->iops, 450);
}

Test(chameleon, throughput_favours_cheap_requests_and_strict_favours_priority)
{
    static const char two[] =
        "  - {name: dear, pool: a, priority: 2, demand: {iops: 500}}\n"
        "  - {name: cheap, pool: a, demand: {iops: 1500}, io: {sequential: 0.75}}\n";
    Means most = settled(site_with("objective: throughput", two));
    Means strict = settled(site_with("objective: strict", two));
    cr_assert(most.iops[2] > 1400 && most.iops[1] < 200, "%g, %g", most.iops[1], most.iops[2]);
    cr_assert(strict.iops[1] > 400 && strict.iops[2] < 400, "%g, %g", strict.iops[1],
              strict.iops[2]);
}

Test(chameleon, a_promise_is_not_broken_for_a_goal_of_lower_priority)
{
    Means means = settled(site_with(
        "", "  - {name: chief, pool: a, priority: 9, slo: {iops: 600}, demand: {iops: 900}}\n"));
    cr_assert_geq(means.iops[1], 599);
}

Test(chameleon, a_workload_above_its_promised_rate_is_owed_no_goal)
{
    AUTO_TRIAL trial = trial_begin(site_with("", NOISY), "chameleon",
                                   (Conditions){1, .faults = {"surge: victim, factor: 3.2"}});
    trial_run(trial, 30);
    cr_assert_eq(client_of(trial, "victim")->region, REGION_EXCEEDED);
    cr_assert_eq(trial->simulation.limit_changes, 0);
}

Test(chameleon, a_neighbour_on_another_pool_is_limited_for_the_link_that_they_share)
{
    static const char site[] =
        "control: {interval: 1s}\n"
        "components: [{name: link, spec: {latency: 1ms, read_iops: 1e6, write_iops: 1e6,"
        " bandwidth: 100MiB/s}}]\n"
        "pools:\n"
        "  - {name: a, path: [link], spec: &fast {latency: 1ms, read_iops: 9000, write_iops: 9000,"
        " bandwidth: 10GiB/s}}\n"
        "  - {name: b, spec: *fast}\n"
        "workloads:\n"
        "  - {name: victim, pool: a, slo: {latency: 6ms}, demand: {iops: 500}}\n"
        "  - {name: noisy, pool: b, path: [link], io: {size: 256KiB}, demand: {iops: 900}}\n"
        "  - {name: apart, pool: b, priority: 0.1, demand: {iops: 4000}}\n";
    Means means = settled(site);
    cr_assert_gt(means.met[0], 0.99);
    assert_near(means.iops[1], 270, 0.1);
    assert_near(means.iops[2], 4000, 0.01);
}

Test(chameleon, each_of_the_four_reasons_makes_the_feedback_solve_again)
{
    AUTO_TRIAL trial = trial_begin(
        site_with("", "  - {name: noisy, pool: a, slo: {iops: 700}, demand: {iops: 680}}\n"),
        "chameleon", (Conditions){1});
    trial_run(trial, 1);
    Zone *zone = zone_of(trial);
    Client *noisy = client_of(trial, "noisy"), saved = *noisy;
    Feedback halfway = {0.5, zone->ward->seen.latency_s};
    cr_assert_eq(feedback_check(zone, &halfway), KEEP_COURSE);
    cr_assert_eq(feedback_check(zone, &(Feedback){0.5, halfway.last_latency_s / 1.2}),
                 LATENCY_ROSE);
    noisy->region = REGION_LUCKY;
    cr_assert_eq(feedback_check(zone, &halfway), BECAME_LUCKY);
    *noisy = saved;
    noisy->seen.io.size_bytes *= 2.1;
    cr_assert_eq(feedback_check(zone, &halfway), WORKLOAD_CHANGED);
    *noisy = saved;
    refit_of(zone, 0)->last_latency_s /= 2.1;
    cr_assert_eq(feedback_check(zone, &halfway), MODEL_MISSED);
}

Test(chameleon, the_first_step_is_as_long_as_the_confidence)
{
    AUTO_TRIAL trial =
        trial_begin(site_with("", "  - {name: noisy, pool: a, demand: {iops: 680}}\n"), "chameleon",
                    (Conditions){1});
    trial_run(trial, 1);
    const Client *noisy = client_of(trial, "noisy");
    const Course *course = &known_of(noisy)->course;
    cr_assert(zone_of(trial)->confidence > 0.3 && zone_of(trial)->confidence < 0.9);
    assert_near((680 - noisy->limit_iops) / (680 - course->to_iops), zone_of(trial)->confidence,
                1e-6);
}
