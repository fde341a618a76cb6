/* Predicted against observed, on samples whose loss can be worked out by hand. */
#include "planner/report/report.h"
#include "tests/planner/advisor/sites.h"

#define HALF_WAY "2026-01-05T10:00:00Z"

/* Together, a and b ask 1,000 IOPS of a pool whose goal holds up to 800. */
#define WORKLOADS(pool_of_b)                                                                       \
    "move_cost: 7\n" TWO_POOLS "workloads:\n" TENANT("a", "p", "2", "size: 1GB")                   \
        TENANT("b", pool_of_b, "1", "size: 1GB")

static json_t *approved(const char *action, const char *execution)
{
    const char *text =
        text_of("[{\"id\": \"1\", \"state\": \"approved\", \"approved\": \"2026-01-05\", "
                "\"start\": \"2026-01-05\","
                " \"end\": \"2026-01-05T20:00:00Z\", \"predicted\": {\"loss_without_action\": "
                "32000, \"loss\": 0},"
                " \"actions\": [{%s}], \"execution\": [{\"started\": \"2026-01-05\", %s}]}]",
                action, execution);
    return json_parse(text, strlen(text), &(Error){0});
}

/* A week before the plan, at ease on the same pool; and the plan's first ten hours. */
static json_t *report_on(const Report *report, const char *site_text, const json_t *plans,
                         double b_iops, double latency_ms)
{
    AUTO(site_free) Site site = site_of(site_text);
    AUTO(samples_free) SampleSet samples = {0};
    for (int hour = -7 * 24; hour < 10; hour++) {
        add_sample(&samples, "a", MONDAY + hour * HOUR, 600)->latency_ms =
            hour < 0 ? NAN : latency_ms;
        Sample *b = add_sample(&samples, "b", MONDAY + hour * HOUR, hour < 0 ? 400 : b_iops);
        b->throttled = b->iops < 400;
    }
    samples_sort(&samples);
    AUTO(models_free) Models models = models_of(&site, &(SampleSet){0});
    Evidence evidence = {&site, &samples, &models, plans, MONDAY + 10 * HOUR, NULL};
    Error error = {0};
    json_t *json =
        report_make(report, &evidence, &(ReportQuery){.from = MONDAY, .to = NO_TIME}, &error);
    cr_assert(json, "%s", error.message);
    return json;
}

static double figure_of(const json_t *report, size_t row, const char *key)
{
    return json_get_figure(json_array_get(json_object_get(report, "rows"), row), key);
}

static const char *verdict_of_row(const json_t *report, size_t row)
{
    return json_get_text(json_array_get(json_object_get(report, "rows"), row), "verdict");
}

#define MOVE                                                                                       \
    "\"kind\": \"migrate\", \"workload\": \"b\", \"from\": \"p\", \"to\": \"q\", \"bytes\": 1e9, " \
    "\"start\": \"2026-01-05\", \"end\": \"2026-01-05\", \"saves\": 4000"

Test(action_report, a_move_saves_what_the_best_throttle_would_have_cost)
{
    AUTO_JSON json_t *plans =
        approved(MOVE, "\"state\": \"succeeded\", \"changed\": \"2026-01-05\"");
    AUTO_JSON json_t *report = report_on(&actions_report, WORKLOADS("q"), plans, 400, 5);
    assert_near(figure_of(report, 0, "predicted_so_far"), 16000, 1e-6);
    assert_near(figure_of(report, 0, "observed"), 10 * (2 * 600 + 400), 1e-6);
    assert_near(figure_of(report, 1, "predicted_so_far"), 2000, 1e-6);
    assert_near(figure_of(report, 1, "observed"), 10 * 200, 1e-3);
    cr_assert_str_eq(verdict_of_row(report, 1), "as predicted");
    AUTO_JSON json_t *still_slow = report_on(&actions_report, WORKLOADS("q"), plans, 400, 50);
    assert_near(figure_of(still_slow, 1, "observed"), 10 * (200 - 2 * 600), 1e-3);
    cr_assert_str_eq(verdict_of_row(still_slow, 1), "a loss");
    AUTO_JSON json_t *cost = report_on(&cost_report, WORKLOADS("q"), plans, 400, 5);
    assert_near(figure_of(cost, 0, "spent") + figure_of(cost, 1, "spent"), 7, 1e-9);
}

Test(action_report, what_never_ran_is_not_observed)
{
    AUTO_JSON json_t *plans =
        approved(MOVE, "\"state\": \"failed\", \"changed\": \"" HALF_WAY "\"");
    AUTO_JSON json_t *report = report_on(&actions_report, WORKLOADS("p"), plans, 400, 50);
    cr_assert_str_eq(verdict_of_row(report, 1), "not observed");
    cr_assert(isnan(figure_of(report, 1, "observed")) && figure_of(report, 1, "predicted") == 4000);
}

Test(action_report, a_throttle_saves_its_neighbours_loss_less_its_own)
{
    AUTO_JSON json_t *plans = approved(
        "\"kind\": \"throttle\", \"workload\": \"b\", \"pool\": \"p\", \"start\": \"2026-01-05\","
        " \"end\": \"2026-01-05T20:00:00Z\", \"saves\": 28000",
        "\"state\": \"running\"");
    AUTO_JSON json_t *report = report_on(&actions_report, WORKLOADS("p"), plans, 200, 9);
    assert_near(figure_of(report, 1, "observed_loss"), 10 * 200, 0.02);
    assert_near(figure_of(report, 1, "observed"), 10 * (2 * 600 + 400 - 200), 0.02);
    cr_assert_str_eq(verdict_of_row(report, 1), "as predicted");
}
