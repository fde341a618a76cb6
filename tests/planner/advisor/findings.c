/* What a plan blames for trouble, and what it says stands in the way. */
#include "tests/planner/advisor/sites.h"

#define BUSY(name, pool, keys) TENANT(name, pool, "1", STEADY("600") ", " keys)
#define PAIR "workloads:\n" BUSY("fixed", "p", "pinned: true") BUSY("free", "p", "size: 90GB")
#define SHELF(keys) "catalog: [{name: shelf, " FAST_SPEC ", " keys "}]\n"
#define LINK "margin: 0\ncomponents: [{name: link, " SPEC "}]\npools:\n"
#define FAST_POOL(name, keys) "- {name: " name ", capacity: 1TB, " FAST_SPEC ", " keys "}\n"
#define LINKED_POOLS LINK FAST_POOL("p", "path: [link]") FAST_POOL("q", "path: [link]")

Test(findings, a_busy_component_is_named_once_in_place_of_its_pools)
{
    AUTO(plan_free)
    Plan plan = plan_of(LINKED_POOLS "workloads:\n" BUSY("a", "p", "size: 1GB")
                            BUSY("b", "q", "path: [link]"));
    cr_assert_eq(plan.problems.count, 1);
    assert_contains(plan.problems.items[0], "link is too busy");
    assert_contains(plan.problems.items[0],
                    "b crosses it from any pool; a would cross it from every other pool too");
    assert_contains(plan.actions[0].reason, "link would be too busy for the 10 ms goal of ");
}

Test(findings, a_component_is_named_in_a_purchase_a_move_and_the_nearest_risk)
{
    AUTO(plan_free)
    Plan plan = plan_of("budget: 9\n" LINKED_POOLS PAIR SHELF("cost: 9, capacity: 1TB"));
    assert_contains(find_action(&plan, ACTION_PROVISION, NULL)->reason, "link runs out of speed");
    assert_contains(find_action(&plan, ACTION_MIGRATE, NULL)->reason, "link would be too busy");
    AUTO(plan_free) Plan calm = plan_of(LINKED_POOLS "workloads:\n" BUSY("a", "p", "size: 1GB"));
    assert_contains(calm.nearest_risk, "link is 60% busy");
}

Test(findings, a_busy_pool_behind_an_idle_component_keeps_the_blame)
{
    AUTO(plan_free)
    Plan plan = plan_of("components: [{name: link, " FAST_SPEC
                        "}]\npools: [{name: p, path: [link], " SPEC "}]\n" PAIR);
    assert_contains(plan.problems.items[0], "p is too busy");
}

Test(findings, a_hopeless_goal_gives_each_part_of_the_path)
{
    static const char site[] =
        LINK FAST_POOL("p", "path: []") "workloads: [{name: a, pool: p, path: [link], "
                                        "slo: {latency: %dms}, " IO ", " STEADY("1") "}]";
    AUTO(plan_free) Plan both = plan_of(site, 3);
    AUTO(plan_free) Plan path = plan_of(site, 1);
    assert_contains(both.problems.items[0], "takes 4 ms even when idle (p 2 ms, link 2 ms)");
    assert_contains(path.problems.items[0], "too slow for any pool");
}

Test(findings, the_real_obstacle_is_named)
{
#define QUIET(pool, keys) TENANT("other", pool, "1", STEADY("1") ", " keys)
    static const char *const cases[][2] = {
        {ONE_POOL PAIR,
         "fixed is pinned; there is no other pool for free; the site has no catalog"},
        {TWO_POOLS PAIR QUIET("q", "size: 950GB"), "no other pool has room for free"},
        {TWO_POOLS PAIR QUIET("q", "apart_from: [free]"), "apart_from keeps free off every pool"},
        {ONE_POOL "- {name: q, " SPEC "}\n" PAIR,
         "no pool of known capacity and speed can take free"},
        {"window: 10m\n" TWO_POOLS PAIR, "copying free would outlast the window"},
        {"move_cost: 1e6\n" TWO_POOLS PAIR, "moving free does not pay"},
        {ONE_POOL PAIR QUIET("p", "priority: 1"), "other has no size"},
        {ONE_POOL PAIR SHELF("cost: 1, capacity: 1GB"),
         "nothing in the catalog has room for 83.8 GiB"},
        {ONE_POOL PAIR SHELF("cost: 1, capacity: 1TB, lead_time: 40d"),
         "lead time of 40 days, which is too late"},
        {ONE_POOL PAIR SHELF("cost: 1, capacity: 1TB, lead_time: 9d"),
         "wait for shelf-1, which has a lead time of 9 days"},
        {ONE_POOL PAIR SHELF("cost: 1e6, capacity: 1TB"), "no purchase pays for itself"},
        {TWO_POOLS "workloads:\n" QUIET("p", "size: 2TB, pinned: true"),
         "other is pinned. What is pinned takes 1.82 TiB"},
        {TWO_POOLS "workloads:\n" QUIET("p", "size: 2TB"), "no other pool has room for other"},
        {TWO_POOLS "workloads:\n" QUIET("p", "pinned: true") BUSY("b", "p", "apart_from: [other]"),
         "together on p. In the way: other is pinned; b has no size."},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        AUTO(plan_free) Plan plan = plan_of("budget: 1e6\n%s", cases[i][0]);
        cr_assert(plan.problems.count, "case %zu", i);
        assert_contains(plan.problems.items[0], cases[i][1]);
    }
}

Test(findings, without_real_money_the_best_rejected_purchase_has_its_break_even)
{
    AUTO(plan_free)
    Plan plan =
        plan_of("budget: 1e5\n" ONE_POOL "workloads: [{name: a, pool: p, size: 1GB, "
                "slo: {latency: 10ms}, " IO
                ", " STEADY("1600") "}]\ncatalog:\n"
                                    "- {name: dear, cost: 72000, capacity: 1TB, " FAST_SPEC "}\n"
                                    "- {name: cheap, cost: 7200, capacity: 1TB, " FAST_SPEC "}\n");
    cr_assert_eq(count_actions(&plan, ACTION_PROVISION), 0);
    assert_contains(plan.problems.items[0], "cheap (7,200), would spare 720 h of missed goals, and "
                                            "pays if such an hour costs you over 10.");
}

Test(findings, a_pool_that_is_nearly_idle_is_slow_and_not_busy)
{
    AUTO(samples_free) SampleSet history = {0};
    for (int minute = 1; minute <= 5; minute++)
        add_sample(&history, "a", MONDAY - minute * MINUTE, 70);
    AUTO(plan_free)
    Plan plan = plan_with_history(
        ONE_POOL "workloads: [{name: a, pool: p, min_iops: 70, slo: {latency: 2.1ms}, " IO "}]",
        &history);
    assert_contains(
        plan.problems.items[0],
        "On too little history to be sure, p seems too slow for its goals, though only 7% busy");
}

Test(findings, a_throttles_saving_is_net_of_what_it_costs)
{
    AUTO(plan_free)
    Plan plan = plan_of("window: 10h\n" ONE_POOL "workloads:\n" TENANT(
        "rich", "p", "5", STEADY("500")) TENANT("poor", "p", "1", STEADY("400")));
    assert_contains(plan.actions[0].reason,
                    "costs poor 1,000, and all throttles there together save 28,000 net");
}

Test(findings, the_nearest_risk_is_never_the_plans_own_copy)
{
    AUTO(plan_free)
    Plan plan = plan_of(TWO_POOLS "workloads:\n" TENANT("a", "p", "1", "size: 1GB, " STEADY("100"))
                            TENANT("b", "p", "1", "apart_from: [a], " STEADY("200")));
    cr_assert_eq(count_actions(&plan, ACTION_MIGRATE), 1);
    assert_contains(plan.nearest_risk, "p is 20% busy");
}

Test(findings, a_long_plans_sentences_give_the_year)
{
    AUTO(plan_free) Plan stuck = plan_of("window: 365d\n" ONE_POOL PAIR);
    AUTO(plan_free) Plan moved = plan_of("window: 365d\n" TWO_POOLS PAIR);
    assert_contains(stuck.problems.items[0], "from 5 Jan 2026 to 5 Jan 2027");
    assert_contains(find_action(&moved, ACTION_MIGRATE, NULL)->reason, "from 5 Jan 2026 00:00");
}

Test(findings, a_window_too_long_for_its_demands_detail_says_that_it_overstates)
{
    static const char site[] =
        "window: %dd\n" ONE_POOL
        "workloads:\n" TENANT("a", "p", "1", "demand: {every: %s, iops: [1, 2]}");
    AUTO(plan_free) Plan year = plan_of(site, 375, "1h");
    AUTO(plan_free) Plan by_day = plan_of(site, 730, "1d");
    AUTO(plan_free) Plan years = plan_of(site, 730, "1h");
    cr_assert(!year.warnings.count && !by_day.warnings.count && years.warnings.count == 1);
    assert_contains(years.warnings.items[0], "steps of 2 h, each at its peak");
    assert_contains(years.warnings.items[0], "up to 375 days");
}
