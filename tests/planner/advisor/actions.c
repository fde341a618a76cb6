/* Moves and purchases, and what a plan says about them. */
#include "tests/planner/advisor/sites.h"

#define CROWD                                                                                      \
    "workloads:\n" TENANT("fixed", "p", "1", "size: 10GB, pinned: true, " STEADY("600"))           \
        TENANT("free", "p", "1", "size: 90GB, " STEADY("600"))
#define SHELF(keys) "catalog: [{name: shelf, capacity: 1TB, " FAST_SPEC ", " keys "}]\n"

Test(actions, a_healthy_site_gets_nothing_to_do_and_its_nearest_risk)
{
    AUTO(plan_free)
    Plan plan = plan_of(TWO_POOLS "workloads:\n" TENANT("a", "p", "1", STEADY("100"))
                            TENANT("b", "q", "1", "demand: {every: 1d, iops: [100, 750]}"));
    cr_assert(plan.confident && !plan.action_count && !plan.problems.count && !plan.warnings.count);
    cr_assert_str_eq(plan.nearest_risk,
                     "q is 75% busy on 6 Jan 00:00, when b sees 8 ms against its 10 ms goal.");
}

Test(actions, copies_between_unrelated_pools_overlap_unless_the_site_states_max_moves)
{
    static const char site[] =
        "%s" TWO_POOLS "- {name: r, capacity: 1TB, " SPEC "}\n- {name: s, capacity: 1TB, " SPEC
        "}\n" CROWD TENANT("held", "q", "1", "size: 10GB, pinned: true, " STEADY("600"))
            TENANT("loose", "q", "1", "size: 90GB, " STEADY("600"));
    for (int is_stated = 0; is_stated < 2; is_stated++) {
        AUTO(plan_free) Plan plan = plan_of(site, is_stated ? "automation: {max_moves: 1}\n" : "");
        const Action *one = find_action(&plan, ACTION_MIGRATE, "free"),
                     *other = find_action(&plan, ACTION_MIGRATE, "loose");
        cr_assert(one && other);
        cr_assert_eq(one->end <= other->start || other->end <= one->start, is_stated);
    }
}

Test(actions, a_move_relieves_a_pool_and_names_the_next_best)
{
    AUTO(plan_free)
    Plan plan = plan_of(TWO_POOLS "- {name: r, capacity: 1TB, " SPEC "}\n" CROWD TENANT(
        "other", "q", "1", "pinned: true, " STEADY("300")));
    const Action *move = find_action(&plan, ACTION_MIGRATE, NULL);
    cr_assert(count_actions(&plan, ACTION_MIGRATE) == 1 && move->start == MONDAY);
    cr_assert(text_equal(move->workload, "free") && text_equal(move->to, "r"));
    assert_contains(move->reason, "the next best, q, saves");
    cr_assert_lt(plan.with_plan.loss, 0.001 * plan.without_action.loss);
}

Test(actions, a_copy_runs_in_a_quiet_hour)
{
#define BY_DAY "demand: {every: 6h, iops: [390, 0, 390, 600]}"
    AUTO(plan_free)
    Plan plan = plan_of(TWO_POOLS "workloads:\n" TENANT("a", "p", "1", "size: 90GB, " BY_DAY)
                            TENANT("b", "p", "1", BY_DAY));
    cr_assert(plan.action_count == 1 && plan.with_plan.loss == 0);
    cr_assert(plan.actions[0].start > MONDAY + 5 * HOUR &&
              plan.actions[0].end <= MONDAY + 12 * HOUR);
}

Test(actions, nothing_moves_where_there_is_no_room_or_it_must_keep_apart_or_it_costs_too_much)
{
    static const char *const sites[] = {
        TWO_POOLS CROWD TENANT("bulk", "q", "1", "size: 911GB, pinned: true, " STEADY("1")),
        TWO_POOLS CROWD TENANT("twin", "q", "1", "apart_from: [free], " STEADY("1")),
        "move_cost: 300000\n" TWO_POOLS CROWD,
        ONE_POOL "- {name: unmeasured, capacity: 1TB}\n" CROWD,
    };
    for (size_t i = 0; i < COUNT_OF(sites); i++) {
        AUTO(plan_free) Plan plan = plan_of("%s", sites[i]);
        cr_assert_eq(count_actions(&plan, ACTION_MIGRATE), 0, "site %zu", i);
        assert_contains(plan.problems.items[0], "p is too busy");
    }
}

Test(actions, a_move_gets_round_a_busy_controller)
{
    AUTO(plan_free)
    Plan plan = plan_of("margin: 0\ncomponents: [{name: ctrl, " SPEC "}]\npools:\n"
                        "- {name: p, capacity: 1TB, path: [ctrl], " FAST_SPEC "}\n"
                        "- {name: q, capacity: 1TB, path: [ctrl], " FAST_SPEC "}\n"
                        "- {name: r, capacity: 1TB, " SPEC "}\n" CROWD);
    cr_assert_str_eq(find_action(&plan, ACTION_MIGRATE, "free")->to, "r");
}

Test(actions, a_purchase_is_bridged_by_throttles_and_followed_by_a_move)
{
    AUTO(plan_free)
    Plan plan =
        plan_of("budget: 5000\n" ONE_POOL CROWD SHELF("cost: 5000, upkeep: 300, lead_time: 3d"));
    const Action *purchase = find_action(&plan, ACTION_PROVISION, NULL);
    const Action *move = find_action(&plan, ACTION_MIGRATE, "free");
    cr_assert(purchase->start == MONDAY && purchase->end == MONDAY + 3 * DAY);
    cr_assert(text_equal(move->to, "shelf-1") && move->start == purchase->end);
    cr_assert_eq(find_action(&plan, ACTION_THROTTLE, NULL)->start, MONDAY);
    cr_assert_not(purchase->needs_person);
    assert_near(plan.spend, 5000 + 270 + 1, 1e-9);
}

Test(actions, a_purchase_is_justified_only_by_figures_for_the_whole_window)
{
    AUTO(plan_free)
    Plan plan = plan_of("budget: 5000\n" ONE_POOL CROWD "catalog:\n"
                        "- {name: cheap, cost: 100, capacity: 1TB, " FAST_SPEC "}\n"
                        "- {name: dear, cost: 200, capacity: 1TB, " FAST_SPEC "}\n");
    const char *reason = find_action(&plan, ACTION_PROVISION, NULL)->reason;
    assert_contains(reason, "saves 287,");
    assert_lacks(reason, "behind");
}

Test(actions, a_lead_time_longer_than_a_sub_window_is_ordered_in_time_and_no_sooner)
{
    AUTO(plan_free)
    Plan plan = plan_of("budget: 5000\nadvisor: {sub_windows: [15d, 17d, 19d]}\n" ONE_POOL
                        "workloads:\n" TENANT("a", "p", "1",
                                              "size: 9GB, demand: {every: 5d, iops: "
                                              "[10, 10, 10, 10, 2000, 2000]}")
                            SHELF("cost: 5000, upkeep: 300, lead_time: 12d"));
    const Action *purchase = find_action(&plan, ACTION_PROVISION, NULL);
    cr_assert_eq(plan.with_plan.loss, 0);
    cr_assert(purchase->end >= MONDAY + 19 * DAY && purchase->end < MONDAY + 20 * DAY);
}

Test(actions, look_back_moves_a_workload_while_a_purchase_is_on_its_way)
{
    AUTO(plan_free)
    Plan plan = plan_of("budget: 100\nadvisor: {sub_windows: [30d]}\n" TWO_POOLS CROWD TENANT(
        "huge", "p", "1", "size: 90GB, " STEADY("5000")) SHELF("cost: 100, lead_time: 5d"));
    const Action *bridge = find_action(&plan, ACTION_MIGRATE, NULL);
    cr_assert(text_equal(bridge->to, "q") && bridge->end < MONDAY + DAY);
    cr_assert_eq(count_actions(&plan, ACTION_PROVISION), 1);
}

Test(actions, look_forward_buys_the_same_item_again_within_the_budget)
{
#define HUGE(name) TENANT(name, "p", "1", "size: 90GB, " STEADY("7000"))
    AUTO(plan_free)
    Plan plan = plan_of("budget: 250\n" ONE_POOL "workloads:\n" HUGE("a") HUGE("b") HUGE("c")
                            SHELF("cost: 100"));
    cr_assert_eq(count_actions(&plan, ACTION_PROVISION), 2);
    assert_contains(plan.problems.items[1], "the cheapest purchase is 100, with 50 of the budget");
}

Test(actions, a_higher_threshold_prunes_a_small_gain)
{
    static const char site[] = "advisor: {threshold: %g}\n" TWO_POOLS
                               "workloads:\n" TENANT("stuck", "p", "1", STEADY("1700"))
                                   TENANT("small", "p", "1", "size: 1GB, " STEADY("100"));
    AUTO(plan_free) Plan low = plan_of(site, 0.05);
    AUTO(plan_free) Plan high = plan_of(site, 0.2);
    cr_assert(count_actions(&low, ACTION_MIGRATE) == 1 &&
              count_actions(&high, ACTION_MIGRATE) == 0);
}

Test(actions, a_lifetime_charges_only_the_windows_share)
{
    AUTO(plan_free)
    Plan plan = plan_of("budget: 1e6\n" ONE_POOL CROWD SHELF("cost: 1e6, lifetime: 3000d"));
    assert_near(plan.spend, 1e4 + 1, 1e-9);
}

Test(actions, a_purchase_without_real_money_needs_a_person_and_gives_its_break_even)
{
    AUTO(plan_free)
    Plan plan = plan_of("budget: 100\n" ONE_POOL "workloads: [{name: a, pool: p, size: 1GB, "
                        "slo: {latency: 10ms}, " IO ", " STEADY("1600") "}]\n" SHELF("cost: 72"));
    const Action *purchase = find_action(&plan, ACTION_PROVISION, NULL);
    cr_assert(purchase->needs_person);
    assert_near(purchase->break_even, 72.0 / 720, 0.01);
    assert_contains(purchase->reason, "an hour of a missed goal");
}

Test(actions, broken_rules_are_repaired_though_no_utility_is_at_stake)
{
#define IDLE(name, keys) TENANT(name, "p", "1", STEADY("1") ", " keys)
    AUTO(plan_free)
    Plan full = plan_of(TWO_POOLS "workloads:\n" IDLE("a", "size: 900GB") IDLE("b", "size: 150GB")
                            IDLE("c", "size: 10GB"));
    cr_assert(full.action_count == 1 && text_equal(full.actions[0].workload, "b"));
    assert_contains(full.actions[0].reason, "more than its capacity");
    AUTO(plan_free)
    Plan together = plan_of("budget: 9\n" ONE_POOL "workloads:\n" IDLE(
        "a", "size: 1GB, pinned: true") IDLE("b", "size: 2GB, apart_from: [a]") SHELF("cost: 9"));
    cr_assert_eq(count_actions(&together, ACTION_PROVISION), 1);
    assert_contains(find_action(&together, ACTION_MIGRATE, "b")->reason, "b and a must be apart");
    cr_assert(!full.problems.count && !together.problems.count);
}

Test(actions, nothing_is_spent_on_a_pool_that_would_stay_past_its_capacity)
{
    static const char *const sites[] = {
        TWO_POOLS "workloads:\n" IDLE("big", "size: 2TB, pinned: true") IDLE("b", "size: 9GB"),
        ONE_POOL "workloads:\n" IDLE("big", "size: 2TB, pinned: true") IDLE("b", "size: 9GB")
            SHELF("cost: 9"),
        TWO_POOLS "workloads:\n" IDLE("big", "size: 2TB") IDLE("b", "size: 9GB") SHELF("cost: 9"),
    };
    for (size_t i = 0; i < COUNT_OF(sites); i++) {
        AUTO(plan_free) Plan plan = plan_of("budget: 99\n%s", sites[i]);
        cr_assert(!plan.action_count && plan.problems.count == 1, "site %zu", i);
    }
}

Test(actions, a_pool_that_cannot_be_mended_leaves_the_room_to_one_that_can_and_still_parts_rivals)
{
    AUTO(plan_free)
    Plan plan =
        plan_of(TWO_POOLS "- {name: r, capacity: 1TB, " SPEC
                          "}\nworkloads:\n" IDLE("big", "size: 2TB, pinned: true")
                              IDLE("b", "size: 900GB") IDLE("rival", "size: 1GB, apart_from: [big]")
                                  TENANT("c", "q", "1", "size: 600GB, pinned: true, " STEADY("1"))
                                      TENANT("d", "q", "1", "size: 600GB, " STEADY("1")));
    cr_assert(plan.action_count == 2 && find_action(&plan, ACTION_MIGRATE, "rival"));
    cr_assert_str_eq(find_action(&plan, ACTION_MIGRATE, "d")->to, "r");
}

Test(actions, what_no_action_can_solve_is_named)
{
    AUTO(plan_free)
    Plan plan =
        plan_of(ONE_POOL "workloads:\n" IDLE("a", "size: 2TB")
                    IDLE("b", "apart_from: [a]") "- {name: c, pool: p, slo: {latency: 1ms}, " IO
                                                 ", " STEADY("1") "}");
    cr_assert(!plan.action_count && plan.problems.count == 3);
    assert_contains(plan.problems.items[0], "more than its capacity");
    assert_contains(plan.problems.items[1], "a and b must be apart");
    assert_contains(plan.problems.items[2], "c cannot meet its 1 ms goal on p, which takes 2 ms");
}
