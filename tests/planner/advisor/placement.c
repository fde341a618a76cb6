/* Growth, retirement, tiers, groups and change windows, under each planner. */
#include "tests/planner/advisor/sites.h"

#define IDLE(name, pool, keys) TENANT(name, pool, "1", STEADY("10") ", " keys)
#define POOL(name, keys) "- {name: " name ", " SPEC ", " keys "}\n"
#define SHELF                                                                                      \
    "budget: 50\ncatalog: [{name: shelf, cost: 50, upkeep: 5, lead_time: 2d, capacity: 1TB, " SPEC \
    "}]\n"
#define EACH_PLANNER(planner)                                                                      \
    for (const char *const *(planner) = (const char *const[]){"search", "smart", NULL};            \
         *(planner); (planner)++)

static Plan plan_by(const char *planner, const char *site, SampleSet *history)
{
    return plan_as_asked(site, history, (PlanRequest){.planner = planner});
}

#define NEARLY_FULL SHELF "pools:\n" POOL("p", "capacity: 100GB") "workloads:\n"

Test(placement, a_pool_that_will_fill_is_relieved_in_time_and_by_the_search_no_sooner_than_is_safe)
{
    EACH_PLANNER(planner)
    {
        AUTO(plan_free)
        Plan plan =
            plan_by(*planner, NEARLY_FULL IDLE("a", "p", "size: 60GB, growth: 2GB/d"), NULL);
        const Action *move = find_action(&plan, ACTION_MIGRATE, "a");
        cr_assert_str_eq(move->reason, "p would be full on 25 Jan 00:00");
        cr_assert(move->end <= MONDAY + 15 * DAY && !plan.problems.count);
        cr_assert(text_equal(*planner, "smart") || move->start >= MONDAY + 14 * DAY);
        assert_near(move->bytes, 60e9 + 2e9 * (double)(move->start - MONDAY) / DAY, 1e-9);
    }
}

Test(placement, growth_is_learned_from_samples_and_one_large_import_is_none)
{
    for (int is_steady = 0; is_steady < 2; is_steady++) {
        AUTO(samples_free) SampleSet history = {0};
        for (int day = 1; day <= 28; day++)
            add_sample(&history, "a", MONDAY - day * DAY, 10)->used_bytes = is_steady
                                                                                ? 60e9 - 2e9 * day
                                                                            : day > 10 ? 4e9
                                                                                       : 60e9;
        AUTO(plan_free)
        Plan plan = plan_with_history(NEARLY_FULL IDLE("a", "p", "size: 10GB"), &history);
        cr_assert_eq(count_actions(&plan, ACTION_PROVISION), (size_t)is_steady);
        if (is_steady)
            assert_contains(find_action(&plan, ACTION_PROVISION, NULL)->reason,
                            "p would be full on 25 Jan");
    }
}

Test(placement, nothing_moves_to_a_pool_that_it_would_outgrow_and_growth_with_no_way_out_is_named)
{
    AUTO(plan_free)
    Plan plan = plan_of("pools:\n" POOL("p", "capacity: 100GB") POOL(
        "q", "capacity: 110GB") "workloads:\n" IDLE("a", "p", "size: 60GB, growth: 2GB/d"));
    cr_assert_eq(plan.action_count, 0);
    assert_contains(plan.problems.items[0], "p will be full on 25 Jan 00:00, and lack 18.6 GiB");
    assert_contains(plan.problems.items[0], "no other pool has room for a");
}

#define RETIRING(date)                                                                             \
    SHELF "pools:\n" POOL("old", "capacity: 1TB, retire_by: " date) "workloads:\n" IDLE(           \
        "a", "old", "size: 9GB")

Test(placement, a_pool_is_emptied_by_its_date_or_the_plan_says_why_not)
{
    EACH_PLANNER(planner)
    {
        AUTO(plan_free) Plan plan = plan_by(*planner, RETIRING("2026-01-15"), NULL);
        const Action *move = find_action(&plan, ACTION_MIGRATE, "a");
        cr_assert(move->end <= MONDAY + 10 * DAY && !plan.problems.count);
        cr_assert_str_eq(move->reason, "old must be empty by 15 Jan 00:00");
        AUTO(plan_free)
        Plan late = plan_by(*planner, RETIRING("2026-01-06") IDLE("b", "old", "size: 1GB"), NULL);
        assert_contains(late.problems.items[0], "by 6 Jan 00:00, and its last move ends on 7 Jan");
        AUTO(plan_free)
        Plan stuck =
            plan_by(*planner, RETIRING("2026-01-15") IDLE("b", "old", "pinned: true"), NULL);
        assert_contains(stuck.problems.items[0], "and b stays on it. In the way: b is pinned.");
        AUTO(plan_free) Plan later = plan_by(*planner, RETIRING("2027-01-01"), NULL);
        cr_assert_eq(later.action_count, 0);
    }
}

Test(placement, a_repair_makes_room_before_it_buys_any)
{
    EACH_PLANNER(planner)
    {
        AUTO(plan_free)
        Plan plan = plan_by(
            *planner,
            "budget: 50\ncatalog: [{name: shelf, cost: 50, tier: flash, capacity: 1TB, " SPEC
            "}]\npools:\n" POOL("old", "capacity: 1TB, tier: flash, retire_by: 2026-01-20")
                POOL("fast", "capacity: 100GB, tier: flash")
                    POOL("bulk", "capacity: 1TB") "workloads:\n" IDLE("db", "old",
                                                                      "size: 80GB, tiers: [flash]")
                        IDLE("web", "fast", "size: 40GB"),
            NULL);
        cr_assert(plan.spend == 2 && !plan.broken_rules);
        cr_assert_str_eq(find_action(&plan, ACTION_MIGRATE, "web")->reason,
                         "makes way on fast for a later move");
    }
}

Test(placement, a_pinned_companion_is_named_as_what_keeps_a_workload_on_a_retired_pool)
{
    AUTO(plan_free)
    Plan plan =
        plan_of(RETIRING("2026-01-15") IDLE("b", "old", "pinned: true, together_with: [a]"));
    cr_assert_eq(plan.broken_rules, 2);
    assert_contains(plan.problems.items[0], "together_with ties a to a workload that cannot move");
}

#define TIERED                                                                                     \
    "margin: 0\npools:\n" POOL("p", "capacity: 1TB, tier: disk")                                   \
        POOL("q", "capacity: 1TB, tier: flash")
#define BUSY(name, keys) TENANT(name, "p", "1", "size: 1GB, " STEADY("300") ", " keys)

Test(placement, a_workload_keeps_to_its_tiers_and_leaves_another)
{
    EACH_PLANNER(planner)
    {
        AUTO(plan_free)
        Plan plan =
            plan_by(*planner,
                    TIERED "workloads:\n" BUSY("a", "tiers: [disk]") BUSY("b", "tiers: [disk]")
                        BUSY("c", "tiers: [disk]") IDLE("d", "p", "size: 1GB, tiers: [flash]"),
                    NULL);
        cr_assert_eq(count_actions(&plan, ACTION_MIGRATE), 1);
        cr_assert_str_eq(find_action(&plan, ACTION_MIGRATE, "d")->reason,
                         "p is not of a tier that d allows");
        assert_contains(plan.problems.items[0], "no other pool is of a tier for a, b and c");
    }
}

Test(placement, a_group_moves_as_one_and_one_that_is_split_is_joined)
{
    AUTO(plan_free)
    Plan plan = plan_of(TIERED "workloads:\n" BUSY("a", "pinned: true")
                            BUSY("b", "together_with: [c]") BUSY("c", "min_iops: 1"));
    cr_assert(find_action(&plan, ACTION_MIGRATE, "b") && find_action(&plan, ACTION_MIGRATE, "c"));
    EACH_PLANNER(planner)
    {
        AUTO(plan_free)
        Plan joined = plan_by(*planner,
                              TIERED "workloads:\n" IDLE("a", "p", "pinned: true")
                                  IDLE("b", "q", "size: 1GB, together_with: [a]"),
                              NULL);
        cr_assert_str_eq(find_action(&joined, ACTION_MIGRATE, "b")->reason,
                         "b must be together with a");
    }
    AUTO(plan_free)
    Plan split = plan_of(TIERED "workloads:\n" IDLE("a", "p", "pinned: true")
                             IDLE("b", "q", "together_with: [a]"));
    assert_contains(split.problems.items[0],
                    "a and b must be together, and stay on different pools");
}

Test(placement, a_move_starts_in_a_change_window_by_the_zones_clock)
{
    static const ZoneShift shifts[] = {{MONDAY, HOUR}, {MONDAY + 2 * DAY, 2 * HOUR}};
    const char *site =
        "automation: {change_windows: [{days: [sat], from: '22:15', to: '23:00'}]}\n" TIERED
        "workloads:\n" BUSY("a", "pinned: true") BUSY("b", "pinned: true") BUSY("c", "min_iops: 1");
    EACH_PLANNER(planner)
    {
        AUTO(plan_free)
        Plan plan = plan_as_asked(
            site, NULL, (PlanRequest){.planner = *planner, .shifts = shifts, .shift_count = 2});
        cr_assert_eq(find_action(&plan, ACTION_MIGRATE, "c")->start,
                     MONDAY + 5 * DAY + 20 * HOUR + 15 * MINUTE);
    }
    AUTO(plan_free) Plan brief = plan_of("window: 2d\n%s", site);
    assert_contains(brief.problems.items[0], "no change window opens in time for c");
}

Test(placement, rules_that_cannot_be_meant_are_refused_with_their_line)
{
    static const char *const cases[][2] = {
        {"{name: a, pool: p, tiers: [flsh]}",
         "site:6: workload \"a\" allows unknown tier \"flsh\""},
        {"{name: a, pool: p, tiers: [disk]}\n- {name: b, pool: q, tiers: [flash], together_with: "
         "[a]}",
         "site:7: workload \"b\" allows no tier that all its companions do"},
        {"{name: a, pool: p, tiers: []}", "allows no tier"},
        {"{name: a, pool: p, growth: 5GiB}", "site:6: growth \"5GiB\" is not a size for each"},
        {"{name: a, pool: p, growth: 5GiB/m}", "is not a size for each hour or more"},
        {"{name: a, pool: p, together_with: [a]}", "is together with itself"},
        {"{name: a, pool: p, together_with: [b], apart_from: [c]}\n- {name: b, pool: p}\n- {name: "
         "c, pool: q, together_with: [b]}",
         "site:8: workload \"c\" is together with \"b\", so two workloads would be both"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const char *text = text_of(TIERED "workloads:\n- %s\n", cases[i][0]);
        Error error = {0};
        cr_assert(!site_parse(text, strlen(text), "site", &(Site){0}, &error));
        assert_contains(error.message, cases[i][1]);
    }
}
