/* What the default planner finds that SMART's tree does not, and what it says of its own cost. */
#include "tests/planner/advisor/audit.h"
#include "tests/planner/advisor/sites.h"

#define DAYS "demand: {every: 12h, iops: [700, 50]}"
#define NIGHTS "demand: {every: 12h, iops: [50, 700]}"
#define SIZED(name, pool, gb, keys) TENANT(name, pool, "1", "min_iops: 1, size: " gb "GB, " keys)
#define SMALL_POOL(name, gb) "- {name: " name ", capacity: " gb "GB, " SPEC "}\n"

static void assert_beats_smart(const char *text, size_t moves)
{
    AUTO(site_free) Site site = site_of(text);
    AUTO(plan_free) Plan plan = plan_with_history(text, NULL);
    AUTO(plan_free) Plan smart = smart_plan_of(text);
    audit_plan(&site, &plan, "search");
    cr_assert_eq(count_actions(&plan, ACTION_MIGRATE), moves);
    cr_assert_lt(cost_of(&plan), cost_of(&smart) / 10, "%g, %g", cost_of(&plan), cost_of(&smart));
}

Test(search, it_swaps_two_workloads_where_either_move_alone_would_lose)
{
    assert_beats_smart(TWO_POOLS "workloads:\n" SIZED("a", "p", "1", STEADY("500"))
                           SIZED("b", "p", "1", STEADY("500")) SIZED("c", "q", "1", STEADY("300"))
                               SIZED("d", "q", "1", STEADY("290")),
                       2);
}

Test(search, with_no_room_for_a_swap_it_goes_through_a_third_pool_so_that_peaks_interleave)
{
    assert_beats_smart(
        "margin: 0\npools:\n" SMALL_POOL("p", "21") SMALL_POOL(
            "q", "21") "- {name: slow, capacity: 11GB, spec: {latency: 30ms, read_iops: 9, "
                       "write_iops: 9, bandwidth: 100MB/s}}\n"
                       "workloads:\n" SIZED("day1", "p", "10", DAYS) SIZED("day2", "p", "10", DAYS)
                           SIZED("night1", "q", "10", NIGHTS) SIZED("night2", "q", "10", NIGHTS),
        3);
}

#define ITEM(name, cost, keys) "- {name: " name ", cost: " cost ", capacity: 1TB, " keys "}\n"
#define LATE_SURGE "demand: {every: 20d, iops: [10, 700]}"

Test(search, hardware_is_ordered_at_the_last_safe_moment_though_it_has_no_upkeep)
{
    AUTO(plan_free)
    Plan plan =
        plan_of("budget: 100\n" ONE_POOL "workloads:\n" SIZED("a", "p", "1", STEADY("700")) SIZED(
            "b", "p", "1", LATE_SURGE) "catalog:\n" ITEM("shelf", "100", "lead_time: 3d, " SPEC));
    const Action *order = find_action(&plan, ACTION_PROVISION, NULL);
    cr_assert(order->end >= MONDAY + 19 * DAY && order->end < MONDAY + 20 * DAY);
    cr_assert_eq(plan.with_plan.loss, 0);
}

Test(search, two_small_items_are_bought_where_they_cost_less_than_the_large_one)
{
    AUTO(plan_free)
    Plan plan =
        plan_of("budget: 900\n" ONE_POOL
                "workloads:\n" SIZED("a", "p", "1", STEADY("700")) SIZED("b", "p", "1", LATE_SURGE)
                    SIZED("c", "p", "1", LATE_SURGE) "catalog:\n" ITEM("large", "900", FAST_SPEC)
                        ITEM("small", "300", SPEC));
    cr_assert_eq(count_actions(&plan, ACTION_PROVISION), 2);
    assert_near(cost_of(&plan), 602, 1e-6);
    assert_near(plan.lower_bound, 600, 1e-6);
}

Test(search, the_bound_knows_that_a_workload_cannot_be_split_and_that_a_pinned_one_stays)
{
    AUTO(plan_free)
    Plan whole =
        plan_of("window: 1d\n" TWO_POOLS "workloads:\n" SIZED("a", "p", "1", STEADY("900")));
    assert_near(whole.lower_bound, 24 * 100, 1e-4);
    AUTO(plan_free)
    Plan pinned = plan_of("window: 1d\n" TWO_POOLS
                          "workloads:\n" SIZED("a", "p", "1", "pinned: true, " STEADY("500"))
                              SIZED("b", "p", "1", "pinned: true, " STEADY("500")));
    assert_near(pinned.lower_bound, 24 * 200, 1e-4);
}

#define CROWDED(b_iops)                                                                            \
    "margin: 0\npools:\n" SMALL_POOL("p", "99") SMALL_POOL("q", "99")                              \
        SMALL_POOL("r", "99") "workloads:\n" SIZED("a", "p", "1", "pinned: true, " STEADY("500"))  \
            SIZED("b", "p", "1", STEADY(b_iops))

static Plan replan(const char *site, const char *earlier_target)
{
    Action move = {.kind = ACTION_MIGRATE,
                   .start = MONDAY - HOUR,
                   .workload = "b",
                   .from = "p",
                   .to = (char *)earlier_target,
                   .bytes_per_second = 25e6};
    return plan_as_asked(site, NULL,
                         (PlanRequest){.earlier = &(Plan){.actions = &move, .action_count = 1}});
}

Test(search, a_replan_keeps_the_earlier_plan_unless_another_is_clearly_better)
{
    for (const char *const *target = (const char *const[]){"q", "r", NULL}; *target; target++) {
        AUTO(plan_free) Plan kept = replan(CROWDED("900"), *target);
        cr_assert(kept.keeps_earlier);
        cr_assert_str_eq(find_action(&kept, ACTION_MIGRATE, "b")->to, *target);
    }
    AUTO(plan_free)
    Plan overtaken =
        replan(CROWDED("500") SIZED("c", "q", "1", "pinned: true, " STEADY("500")), "q");
    cr_assert(!overtaken.keeps_earlier);
    cr_assert_str_eq(find_action(&overtaken, ACTION_MIGRATE, "b")->to, "r");
    AUTO(plan_free) Plan needless = replan(CROWDED("100"), "q");
    cr_assert(!needless.keeps_earlier && !needless.action_count);
}

static bool goes_on(void *context, const char *stage, double share)
{
    (void)context, (void)stage, (void)share;
    return true;
}

Test(search, when_time_is_up_it_still_gives_a_legal_plan_with_its_throttles)
{
    AUTO(site_free) Site site = site_of(CROWDED("500"));
    AUTO(models_free) Models models = models_of(&site, &(SampleSet){0});
    AUTO(plan_free) Plan plan = {0};
    cr_assert(advise(&site, &(SampleSet){0}, &models,
                     &(PlanRequest){.now = MONDAY, .budget = NAN, .effort = 1000},
                     &(Progress){goes_on, .deadline_s = 1e-9}, &plan, &(Error){0}));
    cr_assert(plan.was_cut_short && count_actions(&plan, ACTION_THROTTLE));
    audit_plan(&site, &plan, "cut short");
}

Test(search, a_stated_risk_gives_a_value_at_risk_and_leaves_the_prediction_alone)
{
    const char *site = "window: 4d\n" ONE_POOL "workloads:\n" SIZED("a", "p", "1", STEADY("700"));
    AUTO(plan_free) Plan sure = plan_of("%s", site);
    AUTO(plan_free) Plan unsure = plan_of("risk: 0.1\n%s", site);
    cr_assert(sure.value_at_risk == 0 && cost_of(&unsure) == 0);
    cr_assert(unsure.value_at_risk > 0 && unsure.value_at_risk < 96 * (700 * 1.33 - 800));
}

/* Every tenth pool is crowded, and the last has to be emptied. */
Test(search, a_large_site_is_planned_by_districts_within_one_budget, .timeout = 300)
{
    AUTO(buffer_free) Buffer text = {0};
    buffer_add(&text, "window: 2d\nstep: 1d\nmargin: 0\nbudget: 250\ncatalog:\n" ITEM(
                          "shelf", "100", SPEC) "pools:\n");
    for (int pool = 0; pool < 40; pool++)
        buffer_format(&text, "- {name: p%d, capacity: 1TB, %s" SPEC "}\n", pool,
                      pool == 39 ? "retire_by: 2026-01-06, " : "");
    buffer_add(&text, "workloads:\n");
    for (int i = 0; i < 350; i++)
        buffer_format(&text, SIZED("w%d", "p%d", "0.001", STEADY("100")), i,
                      i % 3 ? i % 40 : i % 4 * 10);
    AUTO(plan_free) Plan plan = plan_as_asked(text.data, NULL, (PlanRequest){.effort = 0.03});
    AUTO(names_free) Names bought = {0};
    size_t left = 0;
    for (const Action *action = plan.actions; action < plan.actions + plan.action_count; action++) {
        if (action->kind == ACTION_PROVISION)
            names_add(&bought, action->pool);
        cr_assert(!text_equal(action->to, "p39"));
        left += text_equal(action->from, "p39");
    }
    cr_assert(bought.count == 2 && count_actions(&plan, ACTION_PROVISION) == 2);
    cr_assert_eq(left, 5);
    /* 41 pools serve 32,800 of the 35,000 IOPS. */
    cr_assert(plan.with_plan.loss >= 2200 * 47 && plan.with_plan.loss < 2200 * 48 * 1.25, "%g",
              plan.with_plan.loss);
}

/* The rates add up to exactly what the two pools can serve. */
Test(search, on_a_small_site_it_tries_every_placement)
{
    static const int rates[] = {413, 251, 97, 75, 387, 199, 136, 42};
    AUTO(buffer_free) Buffer text = {0};
    buffer_add(&text, "window: 3d\nstep: 1d\n" TWO_POOLS "workloads:\n");
    for (size_t i = 0; i < COUNT_OF(rates); i++)
        buffer_format(&text, SIZED("w%zu", "%s", "0.001", STEADY("%d")), i, i < 4 ? "p" : "q",
                      rates[i]);
    AUTO(plan_free) Plan plan = plan_as_asked(text.data, NULL, (PlanRequest){.effort = 0.01});
    cr_assert_lt(plan.with_plan.loss, 1);
}

Test(search, an_earlier_plan_that_would_miss_a_new_deadline_is_not_kept)
{
    Action move = {.kind = ACTION_MIGRATE,
                   .start = MONDAY + 9 * DAY,
                   .workload = "a",
                   .from = "old",
                   .to = "p",
                   .bytes_per_second = 25e6};
    for (int day = 10; day <= 20; day += 10) {
        const char *site = text_of(ONE_POOL "- {name: old, retire_by: 2026-01-%d, " SPEC
                                            "}\nworkloads:\n" SIZED("a", "old", "1", STEADY("9")),
                                   day);
        AUTO(plan_free)
        Plan plan = plan_as_asked(
            site, NULL, (PlanRequest){.earlier = &(Plan){.actions = &move, .action_count = 1}});
        cr_assert(plan.keeps_earlier == (day == 20) && !plan.broken_rules, "day %d", day);
    }
}
