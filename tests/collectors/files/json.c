#include "tests/collectors/files/fixture.h"

/* With ' for ". */
static const char *json(const char *text)
{
    char *copy = (char *)text_of("%s", text);
    for (char *at = copy; (at = strchr(at, '\''));)
        *at = '"';
    return copy;
}

#define JOB(name, group, way, other, iops, latency_ns)                                             \
    "{'jobname': '" name "', 'groupid': " group ", 'job options': {'rw': 'randrw'}, '" way         \
    "': {'iops': " iops ", 'bw_bytes': 4096, 'runtime': 60000, 'lat_ns': {'mean': " latency_ns     \
    "}}, '" other "': {'iops': 0, 'runtime': 0}}"
#define FIO(jobs) "{'fio version': 'fio-3.33', 'timestamp': 1767571320,\n'jobs': [" jobs "]}\n"

Test(fio, clones_add_up_and_groups_follow_each_other)
{
    const char *report =
        json("fio: a warning\n" FIO(JOB("db", "0", "read", "write", "100", "1e6") "," JOB(
            "db", "0", "read", "write", "300", "5e6") "," JOB("log", "1", "write", "read", "50",
                                                              "2e6")));
    static const char clean[] = "time,workload,pool,read_iops,write_iops,read_bytes_per_second,"
                                "write_bytes_per_second,latency_ms,sequential\n"
                                "2026-01-05T00:00:00Z,db,db,400,0,8192,0,4,0\n"
                                "2026-01-05T00:01:00Z,log,log,0,50,0,4096,2,0\n";
    assert_same_samples(report, clean);
    assert_same_samples(text_of("%s%s%.70s", report, report, report), clean);
}

Test(fio, a_broken_or_empty_report_is_refused)
{
    assert_not_imported(json("{'fio version': 'fio-3.33',\n'jobs': [{"), "the JSON is cut short");
    assert_not_imported(json("{'fio version': 'fio-3.33',\n'jobs': [nonsense]}\n"),
                        "in:2: the JSON is broken");
    assert_not_imported(json(FIO("")), "no job in it read or wrote");
    assert_not_imported(json("{'other': 1}"), "this JSON is not from");
}

#define REPLY(series)                                                                              \
    "{'status': 'success', 'data': {'resultType': 'matrix', 'result': [" series "]}}"
#define SERIES(labels, a, b, c)                                                                    \
    "{'metric': {" labels "}, 'values': [[1767571200, '" a "'], [1767571260, '" b                  \
    "'], [1767571320, '" c "']]}"
#define COUNTER(name, a, b, c)                                                                     \
    SERIES("'__name__': 'node_disk_" name "_total', 'device': 'sda'", a, b, c)

Test(prometheus, counters_become_rates_and_a_reset_drops_its_interval)
{
    assert_same_samples(json(REPLY(COUNTER("reads_completed", "600", "2400", "7") "," COUNTER(
                            "writes_completed", "0", "600",
                            "1") "," COUNTER("read_time_seconds", "1", "4.6",
                                             "0") "," COUNTER("write_time_seconds", "1", "4.6",
                                                              "0") "," COUNTER("discards_completed",
                                                                               "1", "2", "3"))),
                        "time,workload,read_iops,write_iops,latency_ms\n2026-01-05,sda,30,10,3\n");
}

Test(prometheus, a_rate_needs_its_figure_from_a_flag_or_the_files_name)
{
    const char *reply = json(REPLY(SERIES("'device': 'sda'", "NaN", "0.25", "+Inf")));
    assert_needs(reply, "--column");
    assert_contains(IMPORT_WITH(reply, "--column", "latency_ms=value:s").out,
                    "latency_ms\n2026-01-05T00:00:00Z,sda,,250\n");
    assert_prints(HEADROOM("import", "--dry-run", "--csv", scratch_file("read_iops.json", reply),
                           scratch_file("write-iops.json", reply)),
                  "write_iops\n2026-01-05T00:00:00Z,sda,0.5,0.25,0.25\n");
}

Test(prometheus, series_that_would_be_one_and_replies_that_are_no_range_are_refused)
{
    const char *twins =
        json(REPLY(SERIES("'__name__': 'iops', 'name': 'a', 'op': 'x'", "1", "1", "1") "," SERIES(
            "'__name__': 'iops', 'name': 'a', 'op': 'y'", "2", "2", "2")));
    assert_needs(twins, "--column workload=op");
    assert_contains(IMPORT_WITH(twins, "--column", "workload=name", "--column", "workload=op").out,
                    "Z,a:y,2\n");
    assert_needs(json("{'data': {'resultType': 'vector', 'result': []}}"), "query_range");
    assert_needs(json("{'status': 'error', 'errorType': 'bad_data', 'error': 'too many points'}"),
                 "too many points");
}
