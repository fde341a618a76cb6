/* The utility evaluator, and the throttle tool that works from it. */
#include "tests/planner/advisor/sites.h"

#define TEN_HOURS "window: 10h\n" ONE_POOL "workloads:\n"

static double limit_on(const Plan *plan, const char *workload)
{
    const Action *throttle = find_action(plan, ACTION_THROTTLE, workload);
    return throttle ? throttle->limits[0].iops : INFINITY;
}

Test(throttle, the_load_that_earns_least_gives_way_and_no_more_than_it_must)
{
    AUTO(plan_free)
    Plan plan = plan_of(TEN_HOURS TENANT("rich", "p", "5", STEADY("500"))
                            TENANT("poor", "p", "1", STEADY("400")));
    cr_assert(isinf(limit_on(&plan, "rich")) && limit_on(&plan, "poor") == 300);
    assert_near(plan.max_utility, 29000, 1e-9);
    assert_near(plan.without_action.loss, 29000, 1e-9);
    assert_near(plan.with_plan.loss, 1000, 1e-9);
    assert_near(plan.without_action.hours_missed, 20, 1e-9);
    assert_near(plan.with_plan.hours_held, 10, 1e-9);
    cr_assert(plan.without_action.hours_held == 0 && plan.with_plan.hours_missed == 0);
    assert_contains(plan.actions[0].reason, "rich would miss its 10 ms goal on p");
}

Test(throttle, min_iops_holds_and_defaults_to_a_tenth_of_the_promise)
{
    AUTO(plan_free)
    Plan plan = plan_of(TEN_HOURS TENANT("rich", "p", "5", STEADY("900"))
                            TENANT("poor", "p", "1", "min_iops: 200, " STEADY("400"))
                                TENANT("poorer", "p", "0.5", STEADY("500")));
    cr_assert(limit_on(&plan, "poor") == 200 && limit_on(&plan, "poorer") == 50);
    cr_assert_eq(limit_on(&plan, "rich"), 550);
}

Test(throttle, the_margin_is_kept_back_from_the_goal)
{
    AUTO(plan_free)
    Plan plan = plan_of("window: 1h\nmargin: 0.5\npools: [{name: p, " SPEC
                        "}]\nworkloads:\n" TENANT("a", "p", "1", STEADY("700")));
    cr_assert_eq(limit_on(&plan, "a"), 600);
}

Test(throttle, a_strict_goal_is_given_up_when_it_costs_more_than_it_earns)
{
    AUTO(plan_free)
    Plan plan = plan_of(TEN_HOURS TENANT(
        "big", "p", "1", STEADY("700")) "- {name: fussy, pool: p, "
                                        "slo: {latency: 2.5ms}, " IO
                                        ", utility: {met: {linear: 2}}, " STEADY("50") "}");
    cr_assert_eq(plan.action_count, 0);
    assert_near(plan.with_plan.loss, 1000, 1e-9);
    assert_contains(plan.problems.items[0], "fussy loses 1,000");
}

Test(throttle, a_coarse_step_does_not_hide_a_peak)
{
    AUTO(plan_free)
    Plan plan = plan_of("window: 1d\nstep: 1d\n" ONE_POOL "workloads:\n" TENANT(
        "a", "p", "1", "demand: {every: 8h, iops: [10, 900, 10]}"));
    cr_assert_eq(plan.action_count, 1);
    cr_assert(plan.actions[0].start == MONDAY + 8 * HOUR &&
              plan.actions[0].end == MONDAY + 16 * HOUR);
}

Test(throttle, logarithms_share_the_pool_by_their_weights)
{
    AUTO(plan_free)
    Plan plan = plan_of(TEN_HOURS "- {name: a, pool: p, slo: {latency: 10ms}, " IO
                                  ", utility: {met: {log: 300}}, " STEADY(
                                      "900") "}\n"
                                             "- {name: b, pool: p, slo: {latency: 10ms}, " IO
                                             ", utility: {met: {log: 100}}, " STEADY("900") "}\n");
    assert_near(plan.max_utility, 10 * 400 * log(901), 1e-9);
    assert_near(limit_on(&plan, "a"), 600, 0.1);
    assert_near(plan.with_plan.loss, 10 * (300 * log(901 / 600.5) + 100 * log(901 / 201.5)), 0.03);
}

Test(throttle, a_table_is_served_up_to_where_it_flattens)
{
    AUTO(plan_free)
    Plan plan = plan_of(TEN_HOURS "- {name: a, pool: p, slo: {latency: 10ms}, " IO
                                  ", utility: {met: {table: [[200, 1000], [600, 1040]]}}, " STEADY(
                                      "600") "}\n" TENANT("b", "p", "1", STEADY("700")));
    cr_assert(limit_on(&plan, "a") == 200 && limit_on(&plan, "b") == 600);
    assert_near(plan.with_plan.loss, 10 * (40 + 100), 1e-9);
}

Test(throttle, money_follows_the_service_level)
{
    static const struct {
        int iops;
        double loss;
    } cases[] = {{700, 0}, {850, 4}, {950, 13}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        AUTO(plan_free)
        Plan plan = plan_of(TEN_HOURS "- {name: a, pool: p, slo: {latency: 10ms}, " IO
                                      ", demand: {iops: %d}, utility: {met: {flat: 10}, missed: "
                                      "{flat: -3}, levels: [{latency: 20ms, flat: 6}]}}",
                            cases[i].iops);
        assert_near(plan.without_action.loss, 10 * cases[i].loss, 1e-9);
    }
}

Test(throttle, money_can_be_by_the_gibibyte)
{
    AUTO(plan_free)
    Plan plan = plan_of("window: 30d\n" ONE_POOL "workloads:\n"
                        "- {name: a, pool: p, size: 50GiB, utility: {met: {per_gib_stored: 2}}, " IO
                        ", " STEADY("1") "}\n- {name: b, pool: p, io: {size: 1MiB}, utility: "
                                         "{met: {per_gib_served: 1}}, " STEADY("1") "}");
    assert_near(plan.max_utility, 100 + 30.0 * DAY / 1024, 1e-9);
}

Test(throttle, without_a_utility_an_hour_at_the_promised_rate_is_worth_the_priority)
{
    AUTO(plan_free)
    Plan plan = plan_of(TEN_HOURS "- {name: a, pool: p, priority: 8, slo: {latency: 10ms, iops: "
                                  "600}, " IO ", " STEADY("600") "}\n- {name: b, pool: p, " IO
                                                                 ", " STEADY("400") "}");
    cr_assert_not(plan.real_money);
    assert_near(plan.max_utility, 90, 1e-9);
    cr_assert(isinf(limit_on(&plan, "a")) && limit_on(&plan, "b") == 200);
}

Test(throttle, past_saturation_each_is_served_its_share)
{
    AUTO(plan_free)
    Plan plan = plan_of(TEN_HOURS
                        "- {name: a, pool: p, slo: {latency: 10ms}, " IO
                        ", utility: {met: {linear: 2}, missed: {linear: 1}}, " STEADY("4000") "}");
    assert_near(plan.without_action.loss, 10 * (8000 - 1000), 1e-9);
}

Test(throttle, latencies_add_along_a_path_and_a_shared_controller_is_rationed)
{
    AUTO(plan_free)
    Plan plan = plan_of("window: 1h\nmargin: 0\ncomponents: [{name: ctrl, " SPEC "}]\npools:\n"
                        "- {name: p, path: [ctrl], " FAST_SPEC "}\n- {name: q, " FAST_SPEC "}\n"
                        "workloads:\n" TENANT("rich", "p", "5", STEADY("400"))
                            TENANT("poor", "q", "1", "path: [ctrl], " STEADY("380")));
    /* Alone, ctrl would do: 9.1 ms. With rich's pool at 2.08 ms it may be 74.7% busy. */
    assert_near(plan.without_action.hours_missed, 2, 1e-9);
    cr_assert(plan.with_plan.hours_missed == 0 && isinf(limit_on(&plan, "rich")));
    assert_near(limit_on(&plan, "poor"), 347, 0.02);
}

Test(throttle, a_limit_allows_for_what_limits_were_seen_to_achieve)
{
    AUTO(samples_free) SampleSet history = {0};
    for (int i = 1; i <= 999; i++)
        add_sample(&history, "a", MONDAY - i * MINUTE, 200)->limit_iops = 100;
    AUTO(plan_free)
    Plan plan = plan_with_history(TEN_HOURS TENANT("a", "p", "1", STEADY("900")), &history);
    assert_near(limit_on(&plan, "a"), 400, 0.005);
    cr_assert_eq(plan.with_plan.hours_missed, 0);
}

Test(throttle, a_saturated_pool_holds_a_workload_below_its_promise_with_no_throttle)
{
    static const char site[] =
        TEN_HOURS "- {name: a, pool: p, slo: {iops: %d}, " IO ", " STEADY("2000") "}";
    AUTO(plan_free) Plan broken = plan_of(site, 1500);
    AUTO(plan_free) Plan kept = plan_of(site, 900);
    assert_near(broken.without_action.hours_held, 10, 1e-9);
    assert_near(broken.with_plan.hours_held, 10, 1e-9);
    cr_assert(broken.with_plan.hours_missed == 0 && kept.with_plan.hours_held == 0);
}
