/* Plans whose demand is forecast. */
#include "tests/planner/advisor/sites.h"

#define LEARNED(name) TENANT(name, "p", "1", "size: 9GB")

static void add_hours(SampleSet *history, const char *name, int hours, double iops)
{
    for (int hour = 1; hour <= hours; hour++)
        add_sample(history, name, MONDAY - hour * HOUR, iops);
}

Test(history, a_few_minutes_say_so_first_and_buy_nothing)
{
    AUTO(samples_free) SampleSet history = {0};
    for (int minute = 1; minute <= 5; minute++)
        add_sample(&history, "a", MONDAY - minute * MINUTE, 5000);
    AUTO(plan_free)
    Plan plan =
        plan_with_history("budget: 9\n" ONE_POOL "- {name: unknown}\nworkloads:\n" LEARNED(
                              "a") "catalog: [{name: s, cost: 1, capacity: 1TB, " FAST_SPEC "}]",
                          &history);
    assert_contains(plan.warnings.items[0], "History is too short to forecast: 5 min of a");
    cr_assert(!plan.confident && count_actions(&plan, ACTION_PROVISION) == 0);
}

Test(history, a_site_that_nothing_is_known_of_gets_no_confident_plan)
{
    AUTO(plan_free) Plan plan = plan_of("pools: [{name: p}]\nworkloads:\n" LEARNED("a"));
    cr_assert(!plan.confident && !plan.action_count && !plan.nearest_risk);
    assert_contains(plan.warnings.items[0], "no history to forecast a");
    assert_contains(plan.warnings.items[1], "Goals cannot be judged on p");
}

Test(history, old_history_and_workloads_that_the_site_lacks_are_pointed_out)
{
    AUTO(samples_free) SampleSet history = {0};
    add_hours(&history, "a", 400, 10);
    add_hours(&history, "stranger", 400, 10);
    AUTO(plan_free)
    Plan plan =
        plan_with_history("start: 2026-03-01\n" ONE_POOL "workloads:\n" LEARNED("a"), &history);
    assert_contains(plan.warnings.items[0], "ends on 5 Jan 2026");
    assert_contains(plan.warnings.items[1], "stranger");
}

Test(history, a_workload_that_the_site_lacks_is_explained_by_where_it_ran)
{
    static const char *const cases[][2] = {{"p", "Their models count it, but the plan does not"},
                                           {"stranger", "the pool's model takes it for slowness"},
                                           {"far", "ran on other pools"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        AUTO(samples_free) SampleSet history = {0};
        add_hours(&history, "a", 400, 10);
        NameId pool = names_add(&history.names, cases[i][0]);
        add_sample(&history, "stranger", MONDAY - HOUR, 10)->pool = pool;
        AUTO(plan_free)
        Plan plan = plan_with_history(ONE_POOL "workloads:\n" LEARNED("a"), &history);
        assert_contains(plan.warnings.items[0], cases[i][1]);
        cr_assert_eq(plan.confident, i > 0);
    }
}

Test(history, growth_is_met_before_it_hurts)
{
    AUTO(samples_free) SampleSet history = {0};
    add_hours(&history, "steady", 6 * 168, 300);
    for (int hour = 1; hour <= 6 * 168; hour++)
        add_sample(&history, "growing", MONDAY - hour * HOUR, 400 - 8.0 * hour / 24);
    AUTO(plan_free)
    Plan plan =
        plan_with_history(TWO_POOLS "workloads:\n" LEARNED("steady") LEARNED("growing"), &history);
    cr_assert(plan.confident && plan.without_action.loss > 0 && plan.with_plan.loss == 0);
    cr_assert(plan.action_count == 1 && plan.actions[0].end < MONDAY + 12 * DAY);
    assert_contains(plan.actions[0].reason, "goal on p from 17 Jan");
}

/* Both are quiet, but for bursts together at hours that no forecast could know. */
static SampleSet bursty_history(void)
{
    SampleSet history = {0};
    Random random = {4};
    for (int hour = 1; hour <= 8 * 168; hour++) {
        double iops = random_between(&random, 0, 1) < 0.04 ? 600 : 100;
        add_sample(&history, "a", MONDAY - hour * HOUR, iops);
        add_sample(&history, "b", MONDAY - hour * HOUR, iops);
    }
    return history;
}

Test(history, workloads_that_burst_together_are_parted)
{
    AUTO(samples_free) SampleSet history = bursty_history();
    AUTO(plan_free)
    Plan plan = plan_with_history(TWO_POOLS "workloads:\n" LEARNED("a") LEARNED("b"), &history);
    assert_contains(find_action(&plan, ACTION_MIGRATE, NULL)->reason,
                    "bursts like those in history");
}

Test(history, a_burst_costs_less_under_live_control)
{
    AUTO(samples_free) SampleSet history = bursty_history();
    AUTO(plan_free)
    Plan live = plan_with_history(ONE_POOL "workloads:\n" LEARNED("a") LEARNED("b"), &history);
    AUTO(plan_free)
    Plan alone = plan_with_history(
        "live_control: false\n" ONE_POOL "workloads:\n" LEARNED("a") LEARNED("b"), &history);
    cr_assert(live.with_plan.hours_missed == 0 && alone.with_plan.hours_missed > 20);
    assert_near(alone.with_plan.loss, 3 * live.with_plan.loss, 0.1);
}

Test(history, a_burst_in_one_week_of_eight_is_a_small_expected_loss_and_a_large_value_at_risk)
{
    AUTO(samples_free) SampleSet history = {0};
    for (int hour = 1; hour <= 8 * 168; hour++)
        add_sample(&history, "a", MONDAY - hour * HOUR, hour > 900 && hour <= 910 ? 1800 : 300);
    AUTO(plan_free)
    Plan plan = plan_with_history("window: 7d\n" ONE_POOL "workloads:\n" LEARNED("a"), &history);
    cr_assert(plan.with_plan.loss > 300 && plan.with_plan.loss < 3000, "%g", plan.with_plan.loss);
    cr_assert(plan.value_at_risk > 0.8 * 10000 && plan.value_at_risk <= 10001, "%g",
              plan.value_at_risk);
}
