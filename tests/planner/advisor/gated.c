/* What a site can ask of workloads behind a gate: goals as percentiles, and reserves of time. */
#include "tests/planner/advisor/sites.h"

/* At 600 IOPS, the mean is 5 ms. */
static const char tail_site[] = TWO_POOLS
    "workloads:\n- {name: a, pool: p, slo: {latency: 16ms, percentile: 99}, " IO
    ", min_iops: 300, pinned: true, " STEADY("300") "}\n"
                                                    "- {name: b, pool: p, size: 1GB, " IO
                                                    ", min_iops: 300, " STEADY("300") "}\n";

Test(gated, a_percentile_goal_is_missed_while_the_mean_is_still_within_it)
{
    AUTO(plan_free) Plan plan = plan_of("%s", tail_site); /* a queue's p99 is 4.6 means */
    const Action *move = find_action(&plan, ACTION_MIGRATE, "b");
    cr_assert_not_null(move);
    assert_contains(move->reason, "a would miss its 16 ms p99 goal");
}

Test(gated, a_measured_tail_takes_the_place_of_the_queues)
{
    AUTO(samples_free) SampleSet history = {0};
    for (Time hour = 1; hour <= 6; hour++) {
        Sample *sample = add_sample(&history, "a", MONDAY - hour * HOUR, 300);
        sample->latency_ms = 2.86;
        sample->percentiles_ms[2] = 2 * 2.86;
    }
    AUTO(plan_free) Plan plan = plan_with_history(tail_site, &history);
    cr_assert_eq(plan.action_count, 0);
}

Test(gated, nothing_moves_to_a_pool_whose_time_is_already_reserved)
{
    static const char site[] =
        TWO_POOLS "workloads:\n" TENANT("fixed", "p", "1", "pinned: true, " STEADY("600"))
            TENANT("free", "p", "1", "size: 9GB, time_share: {reserve: 0.6}, " STEADY("600"))
                TENANT("other", "q", "1", "pinned: true, time_share: {reserve: %g}, " STEADY("1"));
    AUTO(plan_free) Plan fits = plan_of(site, 0.4), overbooks = plan_of(site, 0.5);
    cr_assert_eq(count_actions(&fits, ACTION_MIGRATE), 1);
    cr_assert_eq(count_actions(&overbooks, ACTION_MIGRATE), 0);
    assert_contains(overbooks.problems.items[0], "the time left to reserve for free");
}
