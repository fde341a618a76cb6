/* What a plan's page draws. */
#include "tests/planner/advisor/sites.h"

static double last_of(const json_t *holder, const char *key)
{
    const json_t *values = json_object_get(holder, key);
    return json_number_value(json_array_get(values, json_array_size(values) - 1));
}

Test(course, it_ends_at_the_plans_own_figures_and_shows_the_pool_relieved)
{
    AUTO(plan_free)
    Plan plan = plan_as_asked("window: 10d\nmove_cost: 7\n" TWO_POOLS "workloads:\n" TENANT(
                                  "a", "p", "1", "size: 100GB, pinned: true, " STEADY("600"))
                                  TENANT("b", "p", "1", "size: 10GB, " STEADY("400")),
                              NULL, (PlanRequest){.budget = NAN, .wants_course = true});
    const json_t *pools = json_object_get(plan.course, "pools"), *p = json_array_get(pools, 0),
                 *q = json_array_get(pools, 1);
    cr_assert_eq(count_actions(&plan, ACTION_MIGRATE), 1);
    assert_near(last_of(plan.course, "loss_without_action"), plan.without_action.loss, 1e-9);
    assert_near(last_of(plan.course, "loss"), plan.with_plan.loss, 1e-9);
    assert_near(last_of(plan.course, "cost"), cost_of(&plan), 1e-9);
    cr_assert_str_eq(json_get_text(p, "name"), "p");
    assert_near(last_of(p, "load_without_action"), 1000.0 / 800, 1e-3);
    assert_near(last_of(p, "load"), 600.0 / 800, 1e-3);
    assert_near(last_of(q, "load"), 400.0 / 800, 1e-3);
    assert_near(last_of(p, "space_without_action"), 0.11, 1e-3);
    assert_near(last_of(q, "space"), 0.01, 1e-3);
}

Test(course, a_component_on_the_path_lowers_the_limit)
{
    /* Two equal stations share the goal: 5 ms each, which is at 600 IOPS. */
    AUTO(plan_free)
    Plan plan = plan_as_asked("window: 1d\ncomponents: [{name: link, " SPEC "}]\n" ONE_POOL
                              "workloads:\n" TENANT("a", "p", "1", "path: [link], " STEADY("300")),
                              NULL, (PlanRequest){.budget = NAN, .wants_course = true});
    assert_near(last_of(json_array_get(json_object_get(plan.course, "pools"), 0), "load"), 0.5,
                1e-3);
}
