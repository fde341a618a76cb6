/* SMART's unexpected mode, on the simulator. */
#include "planner/simulate/works.h"
#include "tests/planner/control/trial.h"

#define SPEC "spec: {latency: 1ms, read_iops: 2000, write_iops: 2000, bandwidth: 400MiB/s}"
#define SECOND_POOL "  - {name: pool2, capacity: 4TiB, " SPEC "}\n"
enum { SURGE_AT = 2 * MINUTE, INTERVAL = 10 };

/* As in the paper's test 5, "trend" goes from 250 IOPS to 1,500. */
static const char *site_with(const char *size, const char *more_pools, const char *more)
{
    return text_of(
        "window: 5h\nmove_cost: 100\ncontrol: {interval: %ds}\n%s"
        "pools:\n  - {name: pool1, capacity: 4TiB, " SPEC "}\n%s"
        "workloads:\n"
        "  - {name: hp, pool: pool1, priority: 2, slo: {latency: 3ms}, demand: {iops: 300},"
        " io: {size: 4KiB}, utility: {met: {linear: 10}}}\n"
        "  - {name: trend, pool: pool1, size: %s, demand: {iops: 250}, io: {size: 4KiB},"
        " utility: {met: {linear: 2}}}\n",
        INTERVAL, more, more_pools, size);
}

static Trial *begin(const char *site, const char *policy, int surge_s)
{
    return trial_begin(
        site, policy,
        (Conditions){1, .faults = {text_of("surge: trend, at: %ds, for: %ds, factor: 6", SURGE_AT,
                                           surge_s)}});
}

/* Until the surge, and any copy, is over. */
static double cost_of(Trial *trial, int surge_s)
{
    Simulation *simulation = &trial->simulation;
    while (simulation->elapsed < SURGE_AT + surge_s + 3 * MINUTE ||
           works_will_move(simulation, "trend"))
        trial_run(trial, 1);
    return simulation_total(simulation).outcome.loss + simulation->spend;
}

/* The best in hindsight throttles throughout, or moves as soon as the surge shows, at its best
 * speed. */
static double best_in_hindsight(const char *site, int surge_s)
{
    AUTO_TRIAL renting = begin(site, "chameleon", surge_s);
    double best = cost_of(renting, surge_s);
    for (int mebibytes = 200; mebibytes >= 25; mebibytes /= 2) {
        AUTO_TRIAL buying = begin(site, "chameleon", surge_s);
        Action move = {.kind = ACTION_MIGRATE,
                       .start = buying->scenario.start + SURGE_AT + INTERVAL,
                       .workload = copy_text("trend"),
                       .from = copy_text("pool1"),
                       .to = copy_text("pool2"),
                       .bytes = buying->site.workloads[1].size_bytes,
                       .bytes_per_second = mebibytes << 20};
        works_take(&buying->simulation, &(Plan){.actions = &move, .action_count = 1});
        best = fmin(best, cost_of(buying, surge_s));
    }
    return best;
}

Test(surge, test_5_costs_within_twice_the_best_in_hindsight_for_every_length_of_surge)
{
    const char *site = site_with("8GiB", SECOND_POOL, "");
    double interval_loss = 300 * 10.0 * INTERVAL / HOUR;
    size_t moved = 0, stayed = 0;
    for (int surge_s = INTERVAL; surge_s <= 40 * MINUTE;
         surge_s += surge_s < 15 * MINUTE ? INTERVAL : MINUTE) {
        AUTO_TRIAL trial = begin(site, "chameleon+unexpected", surge_s);
        double cost = cost_of(trial, surge_s), best = best_in_hindsight(site, surge_s);
        cr_assert_leq(cost, 2 * best + interval_loss, "%d s: %g, and at best %g", surge_s, cost,
                      best);
        *(trial->simulation.moves ? &moved : &stayed) += 1;
    }
    cr_assert(moved > 20 && stayed > 20, "%zu, %zu", moved, stayed);
}

Test(surge, test_5_a_small_workload_is_moved_within_minutes_and_a_large_one_never)
{
    AUTO_TRIAL small =
        begin(site_with("8GiB", SECOND_POOL, ""), "chameleon+unexpected", 85 * MINUTE);
    AUTO_TRIAL large =
        begin(site_with("1000GiB", SECOND_POOL, ""), "chameleon+unexpected", 20 * MINUTE);
    trial_run(small, (SURGE_AT + MINUTE) / INTERVAL);
    cr_assert(small->simulation.surges[0].is_on && !small->simulation.moves);
    trial_run(small, 15 * MINUTE / INTERVAL);
    cr_assert_eq(small->simulation.site->workloads[1].pool, 1);
    cr_assert_eq(stream_of(small, "trend")->iops, 1500);
    cost_of(large, 20 * MINUTE);
    cr_assert(!large->simulation.moves && !large->simulation.surges[0].is_on);
    const Sentences *events = &large->simulation.events;
    cr_assert_eq(events->count, 2);
    assert_contains(events->items[0], "trend asked for 1,500 IOPS or more, where at most 250");
    assert_contains(events->items[1], "pool1 is in the normal mode again");
}

Test(surge, among_many_pools_it_keeps_few_accounts_and_finds_the_one_that_takes_all_the_load)
{
    AUTO(buffer_free) Buffer pools = {0};
    for (int i = 0; i < 60; i++)
        buffer_format(&pools,
                      "  - {name: slow%d, capacity: 4TiB, spec: {latency: 1ms, read_iops: 1300,"
                      " write_iops: 1300, bandwidth: 400MiB/s}}\n"
                      "  - {name: tiny%d, capacity: 1GiB, " SPEC "}\n",
                      i, i);
    buffer_add(&pools, SECOND_POOL);
    AUTO_TRIAL trial = begin(site_with("8GiB", pools.data, ""), "chameleon+unexpected", HOUR);
    trial_run(trial, (SURGE_AT + MINUTE) / INTERVAL);
    cr_assert_eq(json_object_size(json_object_get(trial->simulation.surges[0].saved, "trend")), 16);
    trial_run(trial, 15 * MINUTE / INTERVAL);
    const Site *site = trial->simulation.site;
    cr_assert_str_eq(site->pools[site->workloads[1].pool].name, "pool2");
}

Test(surge, with_no_pool_to_move_to_it_buys_one_once_the_throttles_have_lost_its_price)
{
    static const char shelf[] =
        "catalog: [{name: shelf, cost: 900, lead_time: 10min, capacity: 1TiB, " SPEC "}]\n";
    AUTO_TRIAL rich = begin(site_with("8GiB", "", text_of("budget: 900\n%s", shelf)),
                            "chameleon+unexpected", 3 * HOUR);
    AUTO_TRIAL poor = begin(site_with("8GiB", "", text_of("budget: 899\n%s", shelf)),
                            "chameleon+unexpected", 3 * HOUR);
    while (!rich->simulation.purchases && rich->simulation.elapsed < 3 * HOUR)
        trial_run(rich, 1);
    assert_near(rich->simulation.surges[0].rent, 1000, 0.1);
    cost_of(rich, 3 * HOUR);
    cr_assert_str_eq(rich->simulation.site->pools[rich->simulation.site->workloads[1].pool].name,
                     "shelf-1");
    cost_of(poor, 3 * HOUR);
    cr_assert_eq(poor->simulation.purchases, 0);
}

Test(surge, demand_that_was_forecast_is_no_surge_however_much_is_throttled)
{
    AUTO_FREE char *site = copy_text(site_with("8GiB", SECOND_POOL, ""));
    *strstr(site, "{iops: 250}") = '\0';
    AUTO_TRIAL trial =
        trial_begin(text_of("%s{iops: 1500}}\n", site), "chameleon+unexpected", (Conditions){1});
    trial_run(trial, 200);
    cr_assert(zone_is_holding(zone_of(trial)) && !trial->simulation.events.count);
}

Test(surge, the_account_reads_back_as_it_was_written)
{
    AUTO_TRIAL trial = begin(site_with("8GiB", SECOND_POOL, ""), "chameleon+unexpected", HOUR);
    trial_run(trial, 20);
    AUTO_JSON json_t *written = surge_to_json(&trial->simulation.surges[0]);
    AUTO(surge_free) Surge read = surge_from_json(written);
    AUTO_JSON json_t *again = surge_to_json(&read);
    cr_assert(read.rent > 0 && json_equal(written, again));
    cr_assert_gt(json_get_figure(json_object_get(read.saved, "trend"), "pool pool2"), 0);
}

Test(surge, a_copy_that_hurts_a_goal_slows_down_and_still_ends)
{
    for (int controlled = 0; controlled < 2; controlled++) {
        AUTO_TRIAL trial = trial_begin(site_with("200GiB, min_iops: 250", SECOND_POOL, ""),
                                       controlled ? "chameleon" : "none", (Conditions){1, 0.02});
        Action move = {.kind = ACTION_MIGRATE,
                       .workload = copy_text("trend"),
                       .from = copy_text("pool1"),
                       .to = copy_text("pool2"),
                       .bytes = 200.0 * (1 << 30),
                       .bytes_per_second = 200 << 20};
        works_take(&trial->simulation, &(Plan){.actions = &move, .action_count = 1});
        double met = trial_measure(trial, 100).met[0];
        cr_assert(controlled ? met >= 0.9 : met == 0, "%g", met);
        trial_run(trial, 100);
        cr_assert_eq(trial->simulation.site->workloads[1].pool, 1);
    }
}
