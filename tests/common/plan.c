#include "common/plan.h"
#include "tests/support/support.h"

/* Format 1, as it was first written. Every later version must read it. */
static const char format_1[] =
    "{\"format\":1,\"id\":\"7\",\"state\":\"approved\",\"warnings\":[\"w\"],\"confident\":true,"
    "\"planner\":\"smart\",\"start\":\"2026-01-05T00:00:00Z\",\"end\":\"2026-02-04T00:00:00Z\","
    "\"budget\":20000,\"real_money\":false,\"actions\":["
    "{\"kind\":\"provision\",\"item\":\"shelf\",\"pool\":\"shelf-1\","
    "\"start\":\"2026-01-05T00:00:00Z\",\"end\":\"2026-01-07T07:00:00Z\",\"price\":5000,"
    "\"break_even_per_hour\":12.5,\"needs_person\":true,\"reason\":\"r\"},"
    "{\"kind\":\"migrate\",\"workload\":\"a\",\"from\":\"p\",\"to\":\"shelf-1\","
    "\"start\":\"2026-01-08T00:00:00Z\",\"end\":\"2026-01-08T00:20:00Z\",\"bytes\":1200,"
    "\"bytes_per_second\":1,\"reason\":\"r\"},"
    "{\"kind\":\"throttle\",\"workload\":\"b\",\"pool\":\"p\",\"start\":\"2026-01-09T00:00:00Z\","
    "\"end\":\"2026-01-09T02:00:00Z\",\"limits\":[{\"at\":\"2026-01-09T00:00:00Z\",\"iops\":12.5}],"
    "\"reason\":\"r\"}],"
    "\"predicted\":{\"max_utility\":9,\"loss_without_action\":8,\"loss\":7,\"spend\":6,"
    "\"hours_missed_without_action\":5,\"hours_missed\":4,\"hours_held_without_action\":3,"
    "\"hours_held\":2},\"problems\":[\"p\"],\"nearest_risk\":\"n\"}";

Test(plan, format_1_reads_and_writes_back_whole)
{
    Error error;
    AUTO_JSON json_t *json = json_parse(format_1, strlen(format_1), &error);
    AUTO(plan_free) Plan plan = {0};
    cr_assert(plan_from_json(json, &plan, &error), "%s", error.message);
    cr_assert(plan.action_count == 3 && plan.actions[2].limits[0].iops == 12.5);
    AUTO_JSON json_t *again = plan_to_json(&plan);
    cr_assert(json_equal(json, again));
}

Test(plan, an_action_of_an_unknown_kind_is_refused_rather_than_dropped)
{
    Error error;
    AUTO_JSON json_t *json = json_parse(format_1, strlen(format_1), &error);
    json_object_set_new(json_array_get(json_object_get(json, "actions"), 2), "kind",
                        json_string("erase"));
    Plan plan;
    cr_assert_not(plan_from_json(json, &plan, &error));
    cr_assert_eq(plan.action_count, 0);
}
