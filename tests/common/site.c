#include "common/site.h"
#include "common/units.h"
#include "tests/support/support.h"

#define POOLS "pools:\n  - {name: pool1, capacity: 4TiB}\n  - {name: pool2}\n"
#define ONE_WORKLOAD(keys) POOLS "workloads:\n  - name: orders\n    pool: pool1\n    " keys "\n"

static Site parse(const char *text)
{
    Site site;
    Error error;
    cr_assert(site_parse(text, strlen(text), "site.yaml", &site, &error), "%s", error.message);
    return site;
}

Test(site, a_newcomers_site_gets_the_defaults)
{
    AUTO(site_free) Site site = parse(ONE_WORKLOAD("slo: {latency: 10ms}"));
    cr_assert(site.start == NO_TIME && site.window == 30 * DAY && site.budget == 0);
    cr_assert(site.margin == 0.1 && site.live_control);
    cr_assert(site.pools[0].capacity_bytes == 4 * TIB && isnan(site.pools[1].capacity_bytes));
    const Workload *orders = &site.workloads[0];
    cr_assert(orders->goal_s == 0.01 && orders->priority == 1 && !orders->pinned);
    cr_assert(isnan(orders->size_bytes) && isnan(orders->min_iops) && !orders->utility.given);
}

Test(site, json_is_read_too)
{
    AUTO(site_free)
    Site site = parse("{\"pools\":[{\"name\":\"p\"}],\"start\":\"2026-01-05T00:00:00Z\","
                      "\"workloads\":[{\"name\":\"w\",\"pool\":\"p\","
                      "\"demand\":{\"every\":\"1h\",\"iops\":[1,2e3]}}]}");
    cr_assert_eq(site.start, 1767571200);
    cr_assert(site.workloads[0].demand.every == HOUR && site.workloads[0].demand.iops[1] == 2000);
}

Test(site, minutes_spelt_out_and_a_list_with_no_spaces_mean_what_they_say)
{
    AUTO(site_free)
    Site site =
        parse(ONE_WORKLOAD("slo: {latency: 2min}\n    demand: {every: 5m, iops: [1,500,0,0.5]}"));
    cr_assert(site.workloads[0].goal_s == 120 && site.workloads[0].demand.count == 4);
}

Test(site, apart_from_holds_both_ways_and_may_name_a_later_workload)
{
    AUTO(site_free)
    Site site = parse(ONE_WORKLOAD("apart_from: [copy]") "  - {name: copy, pool: pool2}\n");
    cr_assert(indices_have(&site.workloads[0].apart_from, 1));
    cr_assert(indices_have(&site.workloads[1].apart_from, 0));
}

Test(site, history_is_found_from_the_site_file)
{
    AUTO(site_free) Site site = parse("history: a.csv\n" ONE_WORKLOAD("size: 1GiB"));
    AUTO(sentences_free) Sentences paths = site_history_paths(&site, "some/where/site.yaml");
    cr_assert_str_eq(paths.items[0], "some/where/a.csv");
}

Test(site, each_fault_gives_its_line_its_cause_and_a_hint)
{
    static const struct {
        const char *text, *message, *hint;
    } faults[] = {
        {POOLS "workloads:\n  - {name: a, pool: pol1}\n",
         "site.yaml:5: workload \"a\" is on unknown pool \"pol1\"", "\"pool1\" and \"pool2\""},
        {ONE_WORKLOAD("priorty: 3"), "site.yaml:7:", "\"priority\""},
        {ONE_WORKLOAD("size: 60"), "site.yaml:7:", "GiB"},
        {ONE_WORKLOAD("slo: {latency: 10}"), "has no unit", "ms"},
        {ONE_WORKLOAD("io: {read: 70}"), "site.yaml:7:", ""},
        {ONE_WORKLOAD("min_iops: -1"), "site.yaml:7:", ""},
        {ONE_WORKLOAD("min_iops: .nan"), "site.yaml:7:", ""},
        {ONE_WORKLOAD("pool: pool2"), "site.yaml:7:", ""},
        {ONE_WORKLOAD("apart_from: [orders]"), "itself", ""},
        {ONE_WORKLOAD("path: [ctrl]"), "unknown component \"ctrl\"", "components"},
        {ONE_WORKLOAD("demand: {iops: [1, 2]}"), "no \"every\"", "1h"},
        {ONE_WORKLOAD("utility: {met: {linear: 1, log: 2}}"), "2 forms", "linear"},
        {ONE_WORKLOAD("utility: {met: {table: [[5, 2], [4, 3]]}}"), "must rise", ""},
        {POOLS "  - {name: pool1}\nworkloads: []\n", "site.yaml:4: there is already", "own name"},
        {"format: 2\nnovelty: 1\n", "cannot read format 2", "format: 1"},
        {ONE_WORKLOAD("slo: {latency: 10m}"), "site.yaml:7: latency \"10m\" is in minutes",
         "\"ms\""},
        {"pools: [{name: p, spec: {latency: 2m}}]", "is in minutes", "2min"},
        {ONE_WORKLOAD("utility: {met: {log: 1}, levels: [{latency: 9m}]}"), "is in minutes", ""},
        {POOLS "workloads: []\ncatalog: [{name: s, cost: 1, lifetime: 36m}]", "is in minutes",
         "months"},
        {POOLS "workloads: []\ncatalog: [{name: s, cost: 3,000}]",
         "site.yaml:5: the number \"3,000\"", "3000"},
        {"pools: [{name: p, capacity: 1,5TiB}]", "\"1,5TiB\" has a comma", "1.5"},
        {ONE_WORKLOAD("demand: {every: 1h, iops: [900, 1,000]}"), "\"1,000\" has a comma", ""},
        {"time,workload,iops\n2026-01-05T00:00:00Z,a,1\n", "this is not a site",
         "history: site.yaml"},
        {"Linux 6.1\n\navg-cpu:  %user\n\nDevice: r/s\n", "this is not a site", "samples"},
        {ONE_WORKLOAD("slo: {latency: 9ms, percentile: 0.99}"),
         "site.yaml:7: a percentile is from 50", ""},
        {ONE_WORKLOAD("slo: {percentile: 99}"), "a percentile, and no latency", ""},
        {ONE_WORKLOAD("time_share: {reserve: 30}"), "site.yaml:7:", ""},
        {ONE_WORKLOAD("max_concurrency: 0.5"), "not a whole number", ""},
        {ONE_WORKLOAD(
             "time_share: {reserve: 0.6}") "  - {name: b, pool: pool1, time_share: {reserve: 0.5}}",
         "site.yaml:8: the reserves on pool \"pool1\" would add up to 110%", ""},
        {"pools: [\n", "site.yaml:", ""},
        {"", "site.yaml:1:", ""},
    };
    for (size_t i = 0; i < COUNT_OF(faults); i++) {
        Site site;
        Error error;
        cr_assert_not(
            site_parse(faults[i].text, strlen(faults[i].text), "site.yaml", &site, &error),
            "accepted:\n%s", faults[i].text);
        cr_assert_eq(error.kind, ERROR_BAD_INPUT);
        assert_contains(error.message, faults[i].message);
        assert_contains(error.hint, faults[i].hint);
        cr_assert(*error.hint && !site.pools);
    }
}

Test(site, a_site_cut_anywhere_is_read_or_refused_and_never_crashes)
{
    static const char text[] = ONE_WORKLOAD(
        "utility: {met: {table: [[1, 2]]}, missed: {flat: -1}}") "catalog:\n"
                                                                 "  - {name: s, cost: 1, capacity: "
                                                                 "1TB, spec: {latency: 1ms, "
                                                                 "read_iops: 1,"
                                                                 " write_iops: 1, bandwidth: "
                                                                 "1MB/s}}\n";
    for (size_t length = 0; length < sizeof text; length++) {
        AUTO(site_free) Site site = {0};
        Error error;
        if (!site_parse(text, length, "site.yaml", &site, &error))
            assert_contains(error.message, "site.yaml:");
    }
}

Test(site, utf16_with_windows_line_ends_is_the_same_site)
{
    static const char text[] = "pools: [{name: caf\xe9}]\r\nworkloads: []\r\n";
    unsigned char bytes[2 * sizeof text] = {0xff, 0xfe};
    for (size_t i = 0; text[i]; i++)
        bytes[2 + 2 * i] = (unsigned char)text[i];
    AUTO(site_free) Site site = {0};
    Error error;
    cr_assert(site_load(scratch_bytes("site.yaml", bytes, sizeof bytes), &site, &error));
    cr_assert_str_eq(site.pools[0].name, "café");
}
