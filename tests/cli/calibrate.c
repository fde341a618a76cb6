#include "common/files.h"
#include "common/units.h"
#include "tests/support/support.h"

/* A pool of 0.5 ms, 8,000 reads or 2,000 writes a second, and 400 MiB/s. */
static const char *job(int group, const char *pattern, double kibibytes, double depth, bool is_old)
{
    bool reads = strstr(pattern, "read"), is_random = strstr(pattern, "rand");
    double latency_s =
        0.0005 + depth * (is_random / (reads ? 8000.0 : 2000.0) + kibibytes / 1024 / 400);
    double iops = depth / latency_s;
    const char *figures =
        is_old ? text_of("\"bw\": %f, \"lat\": {\"mean\": %f}", iops * kibibytes, 1e6 * latency_s)
               : text_of("\"bw_bytes\": %f, \"lat_ns\": {\"mean\": %f}", iops * kibibytes * KIB,
                         1e9 * latency_s);
    return text_of("{\"groupid\": %d, \"job options\": {\"rw\": \"%s\"},\n\"%s\": {\"iops\": 0}, "
                   "\"%s\": {\"iops\": %f, %s}}",
                   group, pattern, reads ? "write" : "read", reads ? "read" : "write", iops,
                   figures);
}

#define REPORT(jobs) "{\"fio version\": \"fio-3\", \"jobs\": [" jobs "]}\n"

Test(calibrate, it_recovers_a_spec_from_old_and_new_reports_among_other_lines)
{
    const char *reads = scratch_file(
        "reads.json",
        text_of("fio: a note\n" REPORT("%s, %s") REPORT("%s"), job(0, "randread", 4, 1, false),
                job(1, "randread", 4, 32, false), job(0, "read", 1024, 8, false)));
    const char *writes =
        scratch_file("writes.json", text_of(REPORT("%s"), job(0, "randwrite", 8, 16, true)));
    assert_prints(HEADROOM("calibrate", reads, writes),
                  "spec: {latency: 0.5ms, read_iops: 8000, write_iops: 2000, bandwidth: 400MiB/s}");
    assert_prints(HEADROOM("calibrate", reads), "No load had random writes");
    assert_prints(HEADROOM("calibrate", reads), "lacked direct=1");
}

Test(calibrate, jobs_that_ran_together_are_one_load)
{
    const char *one = job(0, "randread", 4, 4, false);
    AUTO_JSON json_t *result = json_of(HEADROOM(
        "calibrate", "--json", scratch_file("a.json", text_of(REPORT("%s, %s"), one, one))));
    cr_assert_eq(json_array_size(json_object_get(result, "loads")), 1);
    assert_near(json_get_figure(json_array_get(json_object_get(result, "loads"), 0), "concurrency"),
                8, 1e-4);
}

Test(calibrate, bad_input_names_its_cause)
{
    assert_refused(HEADROOM("calibrate"), 2, "either fio's reports or a --directory");
    assert_refused(HEADROOM("calibrate", scratch_file("a", "text\n")), 2, "a:1: there is no JSON");
    assert_refused(HEADROOM("calibrate", scratch_file("b", "\n{\"jobs\": [\n")), 2,
                   "b:3: the JSON is cut short");
    assert_refused(HEADROOM("calibrate", scratch_file("c", "{}")), 2, "not a report of fio's");
    assert_refused(HEADROOM("calibrate", scratch_file("d", REPORT("{\"error\": 5}"))), 2,
                   "job 1 failed, with error 5");
    assert_refused(
        HEADROOM("calibrate", scratch_file("e", REPORT("{\"read\": {\"iops\": 5, \"bw\": 20}}"))),
        2, "lacks the rate, bandwidth or latency");
    assert_refused(
        HEADROOM("calibrate",
                 scratch_file("f", REPORT("{\"job options\": {\"rate_iops\": \"100\"}}"))),
        2, "held back by \"rate_iops\"");
    assert_refused(HEADROOM("calibrate", "--directory", scratch_path("absent")), 2,
                   "cannot make a scratch file");
    assert_refused(HEADROOM("calibrate", "--directory", "/", "--size", "1PiB"), 2,
                   "give a smaller --size");
}

Test(calibrate, it_runs_fio_on_a_scratch_file_and_leaves_nothing, .timeout = 200)
{
    const char *folder = scratch_folder("pool");
    Run run = HEADROOM("calibrate", "--directory", folder, "--size", "16MiB", "--each", "100ms",
                       "--json");
    if (run.status == 1 && strstr(run.err, "direct"))
        cr_skip_test("the folder for temporary files does not allow direct I/O");
    AUTO_JSON json_t *result = json_of(run);
    AUTO(sentences_free) Sentences left = folder_list(folder, "");
    cr_assert(json_array_size(json_object_get(result, "loads")) == 10 && !left.count);
    cr_assert_eq(json_array_size(json_object_get(result, "assumptions")), 0);
    AUTO_FREE char *spec = json_dumps(json_object_get(result, "spec"), 0);
    assert_prints(
        HEADROOM("plan",
                 scratch_file("site.yaml",
                              text_of("pools: [{name: p, spec: %s}]\nworkloads: []", spec))),
        "Nothing to do");
}
