/* The rows of docs/limits.md that are about files, with the program's memory and time capped. */
#include <unistd.h>

#include "common/bounds.h"
#include "common/what_if.h"
#include "tests/support/caps.h"
#include "tests/support/support.h"

enum { MEBIBYTES = 256 };

static void impose_caps(void)
{
    caps_prepare(MEBIBYTES);
    caps_impose(getpid(), MEBIBYTES, 10);
}

TestSuite(limits, .init = impose_caps, .timeout = 300);

#define POOL "pools: [{name: p, tier: t}]\n"
#define NO_WORKLOADS POOL "workloads: []\n"
/* A fault that is only found once all the workloads have been read and related, so none is planned.
 */
#define LAST "- {name: last, pool: p, tiers: [none]}\n"
#define PASSED "unknown tier \"none\""

static void assert_site(const char *text, const char *part)
{
    assert_refused(HEADROOM("plan", scratch_file("site.yaml", text)), 2, part);
}

/* `format` may use the number, and the one before it, as %1$zu and %2$zu. */
static const char *numbered(const char *format, size_t count)
{
    AUTO(buffer_free) Buffer text = {0};
    for (size_t i = 1; i <= count; i++)
        buffer_format(&text, format, i, i - 1);
    return text_of("%s", text.data);
}

Test(limits, nesting_counts_through_aliases)
{
    const char *deep = text_of("%s%s", repeated("[", 31), repeated("]", 31));
    assert_site(text_of(NO_WORKLOADS "x: %s", deep), "unknown key \"x\"");
    assert_site(text_of(NO_WORKLOADS "x: [%s]", deep),
                "site.yaml:3: brackets are nested too deeply");
    assert_site(text_of(NO_WORKLOADS "x: &a %s\ny: [*a]", deep), "the limit is 32 levels");
    assert_site(text_of(NO_WORKLOADS "x: %s", repeated("[", 1000000)), "the limit is 32 levels");
    assert_site(NO_WORKLOADS "x: &a [*a]", "\"*a\" is inside its own anchor");
    assert_site(NO_WORKLOADS "x: *a", "\"*a\" has no anchor");
    const char *merges = POOL "workloads:\n- &w0 {name: w0, pool: p}\n%s" LAST,
               *merge = "- &w%1$zu {name: w%1$zu, <<: *w%2$zu}\n";
    assert_site(text_of(merges, numbered(merge, 3)), PASSED);
    assert_site(text_of(merges, numbered(merge, 4)), "the limit is 3 in a row");
}

Test(limits, aliases_count_as_what_they_stand_for)
{
    const char *laughs = numbered("- &a%1$zu [*a%2$zu, *a%2$zu, *a%2$zu, *a%2$zu]\n", 29);
    assert_site(text_of(NO_WORKLOADS "x:\n- &a0 ha\n%s", laughs), "limit of 50,000,000");
    const char *lists = NO_WORKLOADS "x: [&a [%s], %s]", *list = repeated("1,", 9999);
    assert_site(text_of(lists, list, repeated("*a,", 4998)), "unknown key \"x\"");
    assert_site(text_of(lists, list, repeated("*a,", 4999)), "limit of 50,000,000");
    assert_site(text_of(lists, repeated("x", 1 << 20), repeated("*a,", 2000)),
                "limit of 50,000,000");
    assert_site(text_of(NO_WORKLOADS "x:\n%s", numbered("- [&a%1$zu 1, *a%1$zu]\n", 100000)),
                "unknown key \"x\"");
}

Test(limits, lists_of_workloads_and_pools)
{
    const char *workloads = POOL "workloads: [&w {name: w, pool: p}, %s]",
               *pools = "workloads: []\npools: [&p {name: p}, %s]";
    assert_site(text_of(workloads, repeated("*w,", MOST_WORKLOADS - 1)), "already a workload");
    assert_site(text_of(workloads, repeated("*w,", MOST_WORKLOADS)), "limit of 1,000,000");
    assert_site(text_of(pools, repeated("*p,", LONGEST_LIST - 1)), "already a pool");
    assert_site(text_of(pools, repeated("*p,", LONGEST_LIST)), "limit of 100,000");
    const char *tiers = POOL "workloads:\n- {name: w, pool: p, tiers: [%s]}\n" LAST;
    assert_site(text_of(tiers, repeated("t,", 100)), PASSED);
    assert_site(text_of(tiers, repeated("t,", 101)), "limit of 100");
}

Test(limits, a_large_site_takes_no_more_than_its_size_suggests)
{
    assert_site(
        text_of(POOL "workloads:\n- &w {name: w0, pool: p, time_share: {reserve: 1e-6}}\n%s" LAST,
                numbered("- {<<: *w, name: w%zu, apart_from: [w0]}\n", 50000)),
        PASSED);
}

Test(limits, groups_that_are_together_or_apart)
{
    const char *site = POOL "workloads:\n- {name: w0, pool: p}\n%s" LAST,
               *chain = "- {name: w%1$zu, pool: p, together_with: [w%2$zu]}\n";
    assert_site(text_of(site, numbered(chain, 255)), PASSED);
    assert_site(text_of(site, numbered(chain, 256)), "limit of 256 workloads");
    for (size_t count = 999; count <= 1000; count++) {
        const char *others = numbered("w%zu,", count);
        assert_site(
            text_of(site, text_of("%s- {name: a, pool: p, apart_from: [%s]}\n"
                                  "- {name: b, pool: p, apart_from: [%s a]}\n",
                                  numbered("- {name: w%zu, pool: p}\n", count), others, others)),
            count < 1000 ? PASSED : "limit of 1,000 workloads");
    }
}

Test(limits, names_windows_and_steps)
{
    const char *named = POOL "workloads:\n- {name: %s, pool: p}\n" LAST,
               *csv = "time,workload,iops\n2026-01-05T00:00:00Z,%s,1\n2026-01-05T01:00:00Z,w,1\n";
    assert_site(text_of(named, repeated("n", 200)), PASSED);
    assert_site(text_of(named, repeated("n", 201)), "longer than 200 bytes");
    assert_refused(HEADROOM("forecast", scratch_file("a.csv", text_of(csv, repeated("n", 201)))), 2,
                   "longer than 200 bytes");
    assert_site("window: 3661d\n" NO_WORKLOADS, "from 1m to 3660d");
    const char *samples = scratch_file("b.csv", text_of(csv, "w"));
    assert_prints(HEADROOM("forecast", samples, "--window", "200000s", "--step", "1s"), "w");
    assert_refused(HEADROOM("forecast", samples, "--window", "200001s", "--step", "1s"), 2,
                   "at most 200000");
    assert_prints(
        HEADROOM(
            "plan",
            scratch_file("long.yaml",
                         "{window: 3660d, step: 1s, pools: [{name: p, spec: {latency: "
                         "1ms, read_iops: 900, write_iops: 900, bandwidth: 1GB/s}}], "
                         "workloads: [{name: w, pool: p, demand: {every: 1s, iops: [1, 2]}}]}"),
            "--planner", "smart", "--json"),
        "\"actions\": []");
}

Test(limits, short_lists_in_a_site)
{
    const char *workload = POOL "workloads:\n- {name: w, pool: p, slo: {latency: 1us}, %s}\n" LAST;
    for (size_t over = 0; over <= 1; over++) {
        const char *const parts[][2] = {
            {text_of("path: [%s]", repeated("c,", 4 + over)), "more than 4 components"},
            {text_of("bands: [%s]", repeated("1,", 8 + over)), " 8 "},
            {text_of("utility: {met: {table: [%s]}}", numbered("[%zu, 1],", 64 + over)), " 64 "},
            {text_of("utility: {met: {flat: 1}, levels: [%s]}",
                     numbered("{latency: %zums, flat: 1},", 4 + over)),
             "more than 4 levels"}};
        for (size_t i = 0; i < COUNT_OF(parts); i++)
            assert_site(text_of("components: [{name: c}]\n%s", text_of(workload, parts[i][0])),
                        over ? parts[i][1] : PASSED);
        assert_site(text_of("advisor: {sub_windows: [%s]}\n%s", numbered("%zuh,", 32 + over),
                            text_of(workload, "")),
                    over ? "more than 32" : PASSED);
    }
}

static void assert_file(const char *text, const char *part)
{
    assert_refused(HEADROOM("import", "--dry-run", scratch_file("in", text)), 2, part);
}

Test(limits, lines_cells_and_json_in_imported_files)
{
    const char *csv = "time,workload,iops\n2026-01-05,w,1\n2026-01-06,%s,1\n",
               *fio = "{\"fio version\": \"fio-3.33\", \"jobs\": [[%s1]]}";
    assert_file(text_of(csv, repeated("n", 15 << 20)), "longer than 200 bytes");
    assert_file(text_of(csv, repeated("n", 17 << 20)), "in:3: the line is over 16 MiB");
    assert_file(text_of(csv, text_of("\"%s\"", repeated("n\n", 1 << 20))), "never closed");
    assert_file(text_of(fio, repeated("{},\n", 2500000)), "limit of 5,000,000");
    assert_file("133854696000000000,box,0,Read,0,512,9\n134254696000000000,box,0,Read,0,512,9\n",
                "more than a year");
    assert_file(text_of("133854696000000000,box,0,Read,0,512,9\n%s",
                        numbered("133860696000000000,box,%zu,Read,0,512,9\n", 2100)),
                "over 20,000,000 samples");
}

Test(limits, one_job_in_json)
{
    const char *path = scratch_path("in"), *line = text_of("\"%s\",\n", repeated("x", 1 << 20));
    FILE *file = fopen(path, "w");
    fputs("{\"fio version\": \"fio-3.33\", \"jobs\": [[", file);
    for (int mebibytes = 0; mebibytes < 64; mebibytes++)
        fputs(line, file);
    cr_assert(fputs("1]]}", file) >= 0 && fclose(file) == 0);
    assert_refused(HEADROOM("import", "--dry-run", path), 2, "over the limit of 64 MiB");
}

Test(limits, a_what_if)
{
    AUTO(site_free) Site site;
    Error error;
    cr_assert(site_parse(NO_WORKLOADS, strlen(NO_WORKLOADS), "site", &site, &error));
    const char *change = text_of("lose: p%s", repeated(" ", (1 << 20) - strlen("lose: p")));
    cr_assert(what_if_apply(&site, change, NULL, &error));
    cr_assert(!what_if_apply(&site, text_of("%s ", change), NULL, &error));
    assert_contains(error.message, "limit of 1 MiB");
}
