/* What-ifs, place and compare, as the real program. */
#include "tests/support/support.h"

#define SPEC                                                                                       \
    "capacity: 1TiB, spec: {latency: 2ms, read_iops: 1000, write_iops: 1000, bandwidth: 100GiB/s}"
#define NEWCOMER "name: new, size: 100GiB, slo: {latency: 10ms}, demand: {iops: 300}"

static const char *site_with(const char *more)
{
    return scratch_file(
        "site.yaml",
        text_of("%sstart: 2026-03-23T00:00:00Z\nwindow: 10d\nmargin: 0\n"
                "pools: [{name: p, " SPEC "}, {name: q, " SPEC "}, {name: r, capacity: 1GiB}]\n"
                "catalog: [{name: shelf, cost: 20, " SPEC "}]\nworkloads:\n"
                "- {name: a, pool: p, size: 1GiB, slo: {latency: 10ms}, demand: {iops: 400}}\n"
                "- {name: b, pool: p, size: 1GiB, slo: {latency: 10ms}, demand: {iops: 300}}\n"
                "- {name: c, pool: q, size: 1GiB, slo: {latency: 10ms}, demand: {iops: 200}}\n",
                more));
}

static double predicted(const json_t *plan, const char *key)
{
    return json_get_figure(json_object_get(plan, "predicted"), key);
}

Test(inquiries, a_what_if_grows_adds_or_loses_and_says_so)
{
    const char *site = site_with("");
    assert_prints(HEADROOM("plan", site), "Nothing to do");
    const char *grown = output_of(HEADROOM("plan", site, "--what-if", "grow: a, factor: 1.8"));
    assert_contains(grown, "What if: a asks for 1.8 times as much");
    assert_contains(grown, "move b from p to q");
    assert_prints(HEADROOM("plan", site, "--what-if", ("add: {pool: p, " NEWCOMER "}")),
                  "from p to q");
    assert_prints(HEADROOM("plan", site, "--what-if", "grow: a, size: 1TiB"),
                  "more than its capacity");
    const char *lost = output_of(HEADROOM("plan", site, "--what-if", "lose: p", "--budget", "20"));
    assert_contains(lost, "order shelf");
    cr_assert_eq(count_of(lost, "from p to"), 2);
}

Test(inquiries, place_ranks_the_pools_and_says_why_one_will_not_do)
{
    AUTO_JSON json_t *ranking =
        json_of(HEADROOM("place", site_with(""), "--workload", NEWCOMER, "--json"));
    const json_t *pools = json_object_get(ranking, "pools"), *best = json_array_get(pools, 0);
    cr_assert_str_eq(json_get_text(best, "pool"), "q");
    assert_near(json_get_figure(best, "peak_latency_ms"), 4, 0.001);
    assert_near(json_get_figure(json_array_get(pools, 1), "added_loss"), 240 * 200.0 / 400, 0.001);
    cr_assert_str_eq(json_get_text(json_array_get(pools, 2), "obstacle"),
                     "nothing says how fast it is");
    assert_prints(HEADROOM("place", site_with(""), "--workload", (NEWCOMER ", apart_from: [c]")),
                  "Put new on p");
}

Test(inquiries, compare_gives_the_plan_for_each_window_with_each_budget)
{
    const char *site = site_with("");
#define ASKED "--what-if", "grow: c, factor: 4", "--what-if", "grow: a, factor: 2"
    AUTO_JSON json_t *plans = json_of(HEADROOM("compare", site, ASKED, "--window", "1h", "--window",
                                               "9d", "--budget", "0", "--budget", "20", "--json"));
    AUTO_JSON json_t *last =
        json_of(HEADROOM("plan", site, ASKED, "--window", "9d", "--budget", "20", "--json"));
    cr_assert(json_array_size(plans) == 4 && json_equal(json_array_get(plans, 3), last));
    cr_assert_eq(predicted(json_array_get(plans, 1), "spend"), 0);
    cr_assert_lt(predicted(last, "expected_cost"),
                 predicted(json_array_get(plans, 2), "expected_cost"));
    cr_assert_eq(count_of(output_of(HEADROOM("compare", site, "--what-if", "lose: p", "--what-if",
                                             "lose: q", "--budget", "0", "--budget", "20")),
                          "BREAKS 2 RULES"),
                 1);
    assert_prints(HEADROOM("compare", site, ASKED, "--budget", "0", "--budget", "20"), "shelf");
}

Test(inquiries, an_earlier_plan_is_kept_and_change_windows_follow_summer_time)
{
    const char *site = site_with("automation: {time_zone: Europe/Berlin, change_windows: [{days: "
                                 "[sun], from: '12:00', to: '13:00'}]}\n");
#define GROWN "--what-if", "grow: a, factor: 1.8"
    const char *first = output_of(HEADROOM("plan", site, GROWN, "--json"));
    assert_contains(first, "\"start\": \"2026-03-29T10:00:00Z\"");
    assert_prints(
        HEADROOM("plan", site, GROWN, "--seed", "5", "--earlier", scratch_file("plan.json", first)),
        "This keeps the earlier plan");
}

Test(inquiries, bad_input_names_its_cause)
{
    const char *site = site_with("");
    assert_refused(HEADROOM("plan", site, "--what-if", "grow: x, factor: 2"), 2,
                   "unknown workload \"x\"");
    assert_refused(HEADROOM("plan", site, "--what-if", "grow: a"), 2,
                   "needs a \"factor\" or a \"size\"");
    assert_refused(HEADROOM("plan", site, "--what-if", "lose: p, grow: a"), 2,
                   "one of add, grow and lose");
    assert_refused(HEADROOM("plan", site, "--what-if", "add: {name: a, pool: p}"), 2,
                   "already a workload");
    assert_refused(HEADROOM("plan", site, "--what-if", "add: {name: n, pool: p}"), 2,
                   "needs a \"demand\"");
    assert_refused(HEADROOM("plan", site, "--effort", "0"), 2, "effort \"0\" is not from");
    assert_refused(HEADROOM("plan", site, "--seed", "1.5"), 2, "not a whole number");
    assert_refused(HEADROOM("plan", site, "--time-limit", "5"), 2, "has no unit");
    assert_refused(HEADROOM("plan", site, "--earlier", site), 2, "headroom plan --json");
    assert_refused(HEADROOM("place", site, "--workload", (NEWCOMER ", pool: p")), 2,
                   "which is the question");
    assert_refused(HEADROOM("compare", site, "--budget", "20,000", "--budget", "1"), 2,
                   "no unit or separator");
    assert_refused(HEADROOM("compare", site), 2, "repeat --window or --budget");
}
