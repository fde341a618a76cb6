/*
 * SMART's sanity checks 1 to 4 (section 4.2), on the workloads of its table 1. The paper gives no
 * pool speeds, goals or catalog, its other utilities are lost, and its HP trace is not public, so
 * those are ours. Its utilities are taken to be for a day.
 */
#include "tests/planner/fixture.h"

typedef struct {
    const char *window, *trend_utility;
    double budget, risk;
    int trend_gb;
} Setting;

static const Setting usual = {"30d", "linear: 0.8333", 20000, 0.1, 60}; /* 20 × IOPS a day */

static void add_trend(Buffer *site, const Setting *setting)
{
    buffer_format(site,
                  "- {name: trend, pool: pool1, size: %dGB, slo: {latency: 10ms}, min_iops: 50,"
                  " io: {size: 16KiB, read: 0.7, sequential: 0.8}, utility: {met: {%s}},"
                  " demand: {every: 12h, iops: [",
                  setting->trend_gb, setting->trend_utility);
    for (int day = 0; day < 30; day++)
        buffer_format(site, "%s%d, %d", day ? ", " : "", 150 + 100 * day, 100 + 50 * day);
    buffer_add(site, "]}}\n");
}

static const char others[] =
    "- {name: hp, pool: pool1, size: 100GB, slo: {latency: 10ms}, min_iops: 10,"
    " io: {size: 8KiB, read: 0.5, sequential: 0.2}, utility: {met: {linear: 0.4}},"
    " demand: {every: 4h, iops: [60, 140, 160, 120, 70, 50]}}\n"
    "- {name: phase, pool: pool2, size: 6GB, slo: {latency: 10ms}, min_iops: 10,"
    " io: {size: 8KiB, read: 0.8, sequential: 0.9}, utility: {met: {linear: 0.4}},"
    " demand: {every: 2h, iops: [150, 150, 150, 150, 150, 150, 150, 100, 100, 100, 100, 100]}}\n"
    "- {name: backup, pool: pool2, size: 600GB, slo: {latency: 20ms}, min_iops: 10,"
    " io: {size: 16KiB, read: 1, sequential: 1}, utility: {met: {linear: 0.1}},"
    " demand: {every: 8h, iops: [0, 0, 250]}}\n";

static void add_hardware(Buffer *site, double speed)
{
    buffer_format(site,
                  "capacity: 4TB, spec: {latency: 4ms, read_iops: %g, write_iops: %g,"
                  " bandwidth: %gMiB/s}}\n",
                  1200 * speed, 600 * speed, 80 * speed);
}

static Plan plan_for(const Setting *setting)
{
    static const double offers[][2] = {
        {4500, 1.7}, {8000, 1.9}, {11000, 2.1}, {15000, 2.4}, {19000, 3}};
    AUTO(buffer_free) Buffer site = {0};
    buffer_format(&site,
                  "window: %s\nbudget: %g\nrisk: %g\nmargin: 0\nmove_cost: 10\nworkloads:\n%s",
                  setting->window, setting->budget, setting->risk, others);
    add_trend(&site, setting);
    buffer_add(&site, "pools:\n- {name: pool1, ");
    add_hardware(&site, 0.5);
    buffer_add(&site, "- {name: pool2, ");
    add_hardware(&site, 1);
    buffer_add(&site, "catalog:\n");
    for (size_t i = 0; i < COUNT_OF(offers); i++) {
        buffer_format(&site, "- {name: option%zu, cost: %g, lead_time: 55h, ", i + 1, offers[i][0]);
        add_hardware(&site, offers[i][1]);
    }
    return smart_plan_of(site.data);
}

static void assert_moves_and_throttles_only(const Plan *plan)
{
    cr_assert_eq(count_actions(plan, ACTION_PROVISION), 0);
    cr_assert(count_actions(plan, ACTION_MIGRATE) && count_actions(plan, ACTION_THROTTLE));
    cr_assert_lt(plan->with_plan.loss + plan->spend, plan->without_action.loss);
}

Test(paper, test_1_a_high_utility_buys_and_a_low_one_makes_do)
{
    Setting low = usual;
    low.trend_utility = "log: 22.5"; /* 540 × ln(IOPS + 1) a day */
    AUTO(plan_free) Plan linear = plan_for(&usual);
    AUTO(plan_free) Plan logarithmic = plan_for(&low);
    cr_assert_gt(count_actions(&linear, ACTION_PROVISION), 0);
    assert_moves_and_throttles_only(&logarithmic);
}

Test(paper, test_2_a_longer_window_takes_costlier_actions)
{
    Setting short_view = usual, week_view = usual;
    short_view.window = "2d";
    week_view.window = "1w";
    AUTO(plan_free) Plan days = plan_for(&short_view);
    AUTO(plan_free) Plan week = plan_for(&week_view);
    AUTO(plan_free) Plan month = plan_for(&usual);
    cr_assert_eq(count_actions(&days, ACTION_PROVISION), 0);
    cr_assert(count_actions(&week, ACTION_MIGRATE) && !count_actions(&week, ACTION_PROVISION));
    cr_assert_gt(count_actions(&month, ACTION_PROVISION), 0);
    cr_assert(days.spend < week.spend && week.spend < month.spend, "%g %g", days.spend, week.spend);
}

Test(paper, test_3_a_smaller_budget_buys_less_and_throttles_more)
{
    Setting none = usual, small = usual;
    none.budget = 0;
    small.budget = 5000;
    AUTO(plan_free) Plan poor = plan_for(&none);
    AUTO(plan_free) Plan modest = plan_for(&small);
    AUTO(plan_free) Plan rich = plan_for(&usual);
    assert_moves_and_throttles_only(&poor);
    cr_assert_str_eq(find_action(&modest, ACTION_PROVISION, NULL)->item, "option1");
    cr_assert_gt(find_action(&rich, ACTION_PROVISION, NULL)->price, 5000);
    cr_assert_gt(modest.with_plan.hours_held, rich.with_plan.hours_held);
    cr_assert(poor.with_plan.loss > modest.with_plan.loss &&
              modest.with_plan.loss > rich.with_plan.loss);
}

/* Either of two moves would help, and the one that helps more is of `gb`. Only one fits. */
static Plan plan_choice_of_moves(int gb, double risk)
{
#define LIKE_TREND                                                                                 \
    "slo: {latency: 10ms}, io: {size: 16KiB, read: 0.7, sequential: 0.8}, utility: {met: "         \
    "{linear: 0.8333}}"
#define HARDWARE                                                                                   \
    "capacity: 4TB, spec: {latency: 4ms, read_iops: 400, write_iops: 200, bandwidth: 2GiB/s}"
    return smart_plan_of(text_of(
        "risk: %g\nmargin: 0\nmove_cost: 10\nadvisor: {sub_windows: [30d]}\npools:\n"
        "- {name: pool1, " HARDWARE "}\n- {name: pool2, " HARDWARE "}\nworkloads:\n"
        "- {name: fixed, pool: pool1, size: 100GB, pinned: true, demand: {iops: 1100}, " LIKE_TREND
        "}\n"
        "- {name: better, pool: pool1, size: %dGB, demand: {iops: 450}, " LIKE_TREND "}\n"
        "- {name: safer, pool: pool1, size: 20GB, demand: {iops: 400}, " LIKE_TREND "}\n"
        "- {name: settled, pool: pool2, demand: {iops: 460}, " LIKE_TREND "}\n",
        risk, gb));
}

Test(paper, test_4_risk_changes_the_ranking_when_the_move_is_large)
{
    static const struct {
        int gb;
        double risk;
        const char *moved;
    } cases[] = {{20, 0.1, "better"}, {1000, 0.1, "safer"}, {1000, 0, "better"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        AUTO(plan_free) Plan plan = plan_choice_of_moves(cases[i].gb, cases[i].risk);
        cr_assert_str_eq(find_action(&plan, ACTION_MIGRATE, NULL)->workload, cases[i].moved,
                         "case %zu", i);
    }
}
