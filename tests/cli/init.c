/* From a recording, through init and plan, with no editing between. */
#include <unistd.h>

#include "common/site.h"
#include "tests/support/support.h"

/* loop2 reads 50 times a second, and loop3 fills the disk from the 19th second to the 44th. */
#define RECORDING (SOURCE_DIR "/examples/iostat.txt")
#define RECORDED_AT ((Time)1736177518)
#define HEADER "time,workload,iops,latency_ms\n"

static const char *site_from(Run init)
{
    return scratch_file("site.yaml", output_of(init));
}

static Site parsed(const char *path)
{
    Site site;
    Error error;
    cr_assert(site_load(path, &site, &error), "%s\n%s", error.message, text_in(path));
    return site;
}

static double limit_for_loop3(const char *recording)
{
    const char *site = site_from(HEADROOM("init", recording, "--pool", "disk=loop[23]"));
    AUTO_JSON json_t *plan = json_of(HEADROOM("plan", site, "--json"));
    const json_t *actions = json_object_get(plan, "actions"), *action = json_array_get(actions, 0);
    assert_contains(json_string_value(json_array_get(json_object_get(plan, "warnings"), 0)),
                    "assumes that the recorded load goes on");
    cr_assert_eq(json_array_size(actions), 1, "%s", text_in(site));
    cr_assert_str_eq(json_get_text(action, "workload"), "loop3");
    assert_contains(json_get_text(action, "reason"), "loop2 would miss its");
    cr_assert_eq(json_get_figure(json_object_get(plan, "predicted"), "hours_missed"), 0);
    return json_get_figure(json_array_get(json_object_get(action, "limits"), 0), "iops");
}

/* The recording's reports, `count` in all: those from `first` to `last`, over and over. */
static const char *recut(size_t first, size_t last, size_t count)
{
    AUTO(buffer_free) Buffer cut = {0};
    const char *tables[32], *at = text_in(RECORDING);
    for (size_t i = 0; i <= last; i++)
        tables[i] = at = strstr(at + 1, "Device");
    for (size_t i = 0; i < count; i++) {
        const char *table = tables[first + i % (last + 1 - first)];
        buffer_format(&cut, "%s\n%.*s\n\n", time_rfc3339(RECORDED_AT + 10 * (Time)i).text,
                      (int)(strstr(table, "\n\n") - table), table);
    }
    return scratch_file("cut.txt", cut.data);
}

/* The disk serves about 245 requests a second, of which loop2 wants 50. */
Test(init, the_noisy_device_gets_a_limit_however_long_the_recording_and_its_share_of_it)
{
    const size_t cuts[][3] = {{12, 20, 9}, {1, 12, 12}, {1, 30, 1500}, {12, 20, 1500}};
    for (size_t i = 0; i <= COUNT_OF(cuts); i++) {
        double limit = limit_for_loop3(
            i < COUNT_OF(cuts) ? recut(cuts[i][0], cuts[i][1], cuts[i][2] + 1) : RECORDING);
        cr_assert(limit > 60 && limit < 180, "cut %zu: %g", i, limit);
    }
}

Test(init, comments_tell_what_was_measured_from_what_is_guessed)
{
    const char *seen = output_of(HEADROOM("init", RECORDING, "--pool", "disk=loop*"));
    assert_contains(seen, "# Measured: 50 IOPS on average");
    assert_contains(seen, "# Noisy: it has");
    assert_contains(seen, "while the pool is calm");
    assert_prints(HEADROOM("init", recut(12, 20, 9), "--pool", "disk=loop*"), "never seen without");
}

Test(init, a_calm_recording_needs_nothing_and_its_idle_device_goes_unmentioned)
{
    const char *site = site_from(HEADROOM("init", recut(1, 8, 40), "--pool", "disk=loop*"));
    assert_contains(text_in(site), "Left out, having made no request: loop3.");
    const char *plan = output_of(HEADROOM("plan", site));
    assert_contains(plan, "Nothing to do");
    assert_lacks(plan, "loop3");
}

Test(init, devices_are_apart_until_joined_and_those_that_move_together_are_pointed_out)
{
    const char *flags = "--pool 'shared1=loop2' --pool 'shared1=loop3'";
    AUTO(run_free) Run run = HEADROOM("init", RECORDING);
    assert_contains(run.out, flags);
    assert_contains(run.err, flags);
    AUTO(site_free) Site site = parsed(scratch_file("site.yaml", run.out));
    cr_assert_eq(site.pool_count, 2);
    assert_lacks(output_of(HEADROOM("init", RECORDING, "--pool", "shared1=loop2", "--pool",
                                    "shared1=loop3")),
                 "move together");

    AUTO(buffer_free) Buffer apart = {0};
    Random random = {1};
    buffer_add(&apart, HEADER);
    for (Time i = 0; i < 200; i++)
        buffer_format(&apart, "%s,%s,100,%.2f\n", time_rfc3339(RECORDED_AT + i / 2).text,
                      i % 2 ? "a" : "b", random_between(&random, 2, 9));
    assert_lacks(output_of(HEADROOM("init", scratch_file("apart.csv", apart.data))),
                 "move together");
}

Test(init, names_stay_text)
{
    static const char *const names[] = {"<script>", "=1+1", "'; DROP TABLE", "données",
                                        "no",       "1e3",  "null",          "10ms",
                                        "a: #b\\",  "*x",   "a \u2028 b"};
    AUTO(buffer_free) Buffer csv = {0};
    buffer_add(&csv, HEADER);
    for (size_t i = 0; i < 10 * COUNT_OF(names); i++)
        buffer_format(&csv, "%s,%s,100,%zu\n",
                      time_rfc3339(RECORDED_AT + (Time)(i / COUNT_OF(names))).text,
                      names[i % COUNT_OF(names)], 1 + i / COUNT_OF(names));
    const char *path = site_from(HEADROOM("init", scratch_file("a \"#b.csv", csv.data)));
    AUTO(site_free) Site site = parsed(path);
    cr_assert_eq(site.workload_count, COUNT_OF(names));
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        cr_assert_str_eq(site.workloads[i].name, names[i]);
        cr_assert_str_eq(site.pools[site.workloads[i].pool].name, names[i]);
    }
    assert_contains(text_in(path), "name: \"no\"\n");
    assert_contains(text_in(path), "name: \"1e3\"\n");
    assert_contains(text_in(path), "--pool 'shared1='\\''; DROP TABLE'");
    assert_contains(text_in(path), "--pool 'shared1=\\*x'");
    assert_prints(HEADROOM("plan", path), "<script>");
}

Test(init, plan_reads_all_the_files_as_init_did_from_any_folder_unless_a_flag_says_otherwise)
{
    scratch_file("a.csv", HEADER "03/04/2024 10:00,a,10,1\n03/04/2024 10:10,a,10,1\n");
    scratch_file("b.csv", HEADER "03/04/2024 12:00,b,10,1\n03/04/2024 12:10,b,10,1\n");
    const char *site = text_of("%s/site", scratch_folder("elsewhere"));
    cr_assert_eq(chdir(scratch_path("")), 0);
    cr_assert_str_empty(output_of(HEADROOM("init", "a.csv", "b.csv", "--date-order", "dmy",
                                           "--timezone", "Asia/Tokyo", "--output", site)));
    cr_assert_eq(chdir("/"), 0);
    assert_prints(HEADROOM("plan", site, "--json"), "\"start\": \"2024-04-03T04:00:00Z\"");
    assert_prints(HEADROOM("plan", site, "--json", "--date-order", "mdy"), "\"2024-03-04T04:");
}

Test(init, json_is_the_same_site)
{
    const char *yaml = site_from(HEADROOM("init", RECORDING, "--pool", "disk=loop*"));
    const char *json = output_of(HEADROOM("init", RECORDING, "--pool", "disk=loop*", "--json"));
    assert_lacks(json, "#");
    cr_assert_str_eq(output_of(HEADROOM("plan", scratch_file("site.json", json), "--json")),
                     output_of(HEADROOM("plan", yaml, "--json")));
}

Test(init, what_cannot_make_a_site_is_refused_and_no_file_is_overwritten)
{
    const char *mine = scratch_file("mine.yaml", "mine\n");
    assert_refused(HEADROOM("init", RECORDING, "--output", mine), 2, "is there already");
    cr_assert_str_eq(text_in(mine), "mine\n");
    const char *idle = scratch_file("idle.csv", HEADER "2024-01-01T00:00:00Z,a,0,\n");
    assert_refused(HEADROOM("init", idle, "--output", scratch_path("new")), 2, "made any request");
    cr_assert_neq(access(scratch_path("new"), F_OK), 0);
    assert_refused(
        run_program((const char *const[]){"sh", "-c", "cat \"$1\" | \"$0\" init /dev/stdin",
                                          (BIN_DIR "/headroom"), RECORDING, NULL}),
        2, "could read again");
    const char *site = scratch_file("site.yaml", "history: {files: a.csv, options: [--budget=9]}\n"
                                                 "pools: [{name: p}]\nworkloads: []\n");
    assert_refused(HEADROOM("plan", site), 2, "site.yaml: history has no option \"--budget\"");
}

/* Of 40 s, each is busy for the last 20. */
static const char *two_loads(const char *calm_a, const char *calm_b, const char *a, const char *b)
{
    AUTO(buffer_free) Buffer csv = {0};
    buffer_add(&csv, HEADER);
    for (Time i = 0; i < 40; i++)
        buffer_format(&csv, "%1$s,a,%2$s\n%1$s,b,%3$s\n", time_rfc3339(RECORDED_AT + i).text,
                      i < 20 ? calm_a : a, i < 20 ? calm_b : b);
    return site_from(HEADROOM("init", scratch_file("two.csv", csv.data), "--pool", "disk=*"));
}

Test(init, a_victim_that_could_fill_the_pool_alone_is_not_throttled_with_its_neighbour)
{
    const char *plan = output_of(HEADROOM("plan", two_loads("1000,4", "0,", "444,9", "556,57")));
    assert_contains(plan, "throttle b");
    assert_lacks(plan, "throttle a");
}

Test(init, of_workloads_that_are_busy_alike_none_is_noisy)
{
    const char *site = two_loads("20,5", "20,5", "110,40", "130,40");
    assert_lacks(text_in(site), "Noisy");
    assert_prints(HEADROOM("plan", site), "Nothing to do");
}
