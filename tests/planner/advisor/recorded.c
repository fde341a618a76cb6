/* Plans from a history too short to forecast. */
#include "tests/planner/advisor/sites.h"

#define SITE                                                                                       \
    "window: 1d\nmargin: 0\npools:\n- {name: p, spec: {latency: 2ms, read_iops: 2000, "            \
    "write_iops: 2000, bandwidth: 100MB/s, fixed: true}}\nworkloads:\n"                            \
    "- {name: victim, pool: p, priority: 10, slo: {latency: 10ms}, " IO "}\n"                      \
    "- {name: noisy, pool: p, " IO "}\n"

typedef struct {
    double victim_iops, noisy_iops, latency_ms;
} Second;

/* Of 100 seconds, the last 10 are the busy ones. */
static Plan plan_after(Second calm, Second busy)
{
    AUTO(samples_free) SampleSet history = {0};
    for (Time ago = 1; ago <= 100; ago++) {
        Second then = ago <= 10 ? busy : calm;
        add_sample(&history, "victim", MONDAY - ago, then.victim_iops)->latency_ms =
            then.latency_ms;
        add_sample(&history, "noisy", MONDAY - ago, then.noisy_iops)->latency_ms = then.latency_ms;
    }
    return plan_with_history(SITE, &history);
}

static double only_limit(const Plan *plan)
{
    cr_assert(plan->action_count == 1 && plan->actions->limit_count == 1);
    return find_action(plan, ACTION_THROTTLE, "noisy")->limits->iops;
}

Test(recorded, a_brief_neighbour_is_limited_and_costed_for_its_share_of_the_time)
{
    AUTO(plan_free) Plan plan = plan_after((Second){200, 0, 2.5}, (Second){200, 750, 40});
    assert_near(only_limit(&plan), 600, 0.01);
    assert_near(plan.without_action.hours_missed, 2.4, 0.05);
    cr_assert_eq(plan.with_plan.hours_missed, 0);
}

/* It has 4 requests outstanding, which at its 10 ms goal make 400 IOPS. */
Test(recorded, room_is_kept_for_what_a_slowed_client_would_ask_for_at_its_goal)
{
    AUTO(plan_free) Plan plan = plan_after((Second){700, 0, 5.7}, (Second){40, 950, 100});
    assert_near(only_limit(&plan), 400, 0.01);
}

Test(recorded, a_load_that_was_seen_to_meet_its_goals_is_left_alone_whatever_the_model_says)
{
    AUTO(plan_free) Plan plan = plan_after((Second){200, 0, 2.5}, (Second){200, 750, 9});
    cr_assert(plan.action_count == 0 && plan.without_action.hours_missed == 0);
}
