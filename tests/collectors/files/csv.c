#include <time.h>

#include "tests/collectors/files/fixture.h"

#define HEADER "time,workload,iops\n"

Test(csv, the_total_and_the_concurrency_follow_from_the_rest)
{
    AUTO_FREE char *csv = imported("latency_ms,write_iops,workload,read_iops,time\n"
                                   "5,0.63,a,199.37,2026-01-05T01:00:00+01:00\n",
                                   NULL);
    cr_assert_str_eq(csv, "time,workload,iops,read_iops,write_iops,latency_ms,concurrency\n"
                          "2026-01-05T00:00:00Z,a,200,199.37,0.63,5,1\n");
}

Test(csv, an_empty_cell_is_unknown_and_a_zero_is_zero)
{
    AUTO_FREE char *csv =
        imported(HEADER "2026-01-05T00:00:00Z,a,\n2026-01-05T01:00:00Z,a,0\n", NULL);
    cr_assert_str_eq(csv, HEADER "2026-01-05T00:00:00Z,a,\n2026-01-05T01:00:00Z,a,0\n");
}

Test(csv, files_as_spreadsheets_save_them_read_like_the_clean_one)
{
    static const char clean[] =
        HEADER "2026-01-25T00:00:00Z,café,1.5\n2026-01-25T13:00:00Z,café,2\n";
    static const char *const variants[] = {
        "\xef\xbb\xbftime,workload,iops\r\n2026-01-25T00:00:00Z,café,1.5\r\n"
        "2026-01-25T13:00:00Z,café,2\r\n",
        "Time;Workload;IOPS\n25.01.2026 00:00;caf\xe9;1,5\n25.01.2026 13:00;caf\xe9;2\n",
        "Storage report\n\ntime\tworkload\tiops\n1/25/2026 12:00 AM\tcafé\t1.5\n\n"
        "1/25/2026 1:00 PM\tcafé\t2",
        HEADER "1769346000,\"café\",9\n1769299200000, café ,1.5\n1769346000,café,2\n",
    };
    for (size_t i = 0; i < COUNT_OF(variants); i++) {
        AUTO_FREE char *csv = imported(variants[i], NULL);
        cr_assert_str_eq(csv, clean);
    }
}

Test(csv, a_name_stays_text_and_comes_back_the_same)
{
    AUTO_FREE char *csv = imported(HEADER "2026-01-05T00:00:00Z,\"=cmd(\"\"x\"\"),y\",1\n", NULL);
    assert_contains(csv, ",\"'=cmd(\"\"x\"\"),y\",");
    AUTO_FREE char *again = imported(csv, NULL);
    cr_assert_str_eq(again, csv);
}

Test(csv, a_component_is_kept_apart_from_a_workload_of_its_name)
{
    AUTO_FREE char *csv = imported("time,workload,component,iops\n2026-01-05T00:00:00Z,a,,1\n"
                                   "2026-01-05T00:00:00Z,,a,2\n",
                                   NULL);
    assert_contains(csv, "Z,a,,1\n");
    assert_contains(csv, "Z,,a,2\n");
}

Test(csv, a_date_that_could_be_either_way_needs_the_order)
{
    assert_not_imported(HEADER "03/04/2024 10:00,a,1\n", "in:2: \"03/04/2024 10:00\" could have");
    AUTO_FREE char *csv =
        imported(HEADER "03/04/2024 10:00,a,1\n", &(ImportOptions){.date_order = DATES_DAY_FIRST});
    assert_contains(csv, "2024-04-03T10:00:00Z");
}

Test(csv, each_fault_gives_its_line_and_cause)
{
    assert_not_imported("", "in:1: the file is empty");
    assert_not_imported(HEADER, "no samples");
    assert_not_imported(HEADER "2026-01-05,\xe4\xe8\xf1\xea,1\n", "in:2: the file is neither");
    assert_not_imported(HEADER "2026-01-05,caf\xc3\xa9,1\n2026-01-05,\xeb,1\n",
                        "in:2: the file is neither");
    assert_not_imported("workload,iops\na,1\n", "in:1: there is no \"time\" column");
    assert_not_imported("time,workload,latancy_ms\n2026-01-05T00:00:00Z,a,1\n", "latancy_ms");
    assert_not_imported(HEADER "2026-01-05T00:00:00Z,a,1\n2026-02-30T00:00:00Z,a,1\n", "in:3:");
    assert_not_imported(HEADER "2026-01-05T00:00:00Z,a,-1\n", "in:2:");
    assert_not_imported(HEADER "2026-01-05T00:00:00Z,a,fast\n", "\"fast\"");
    assert_not_imported(HEADER "2026-01-05T00:00:00Z,a,1e999\n", "in:2:");
    assert_not_imported(HEADER "2026-01-05T00:00:00Z,,1\n", "names no workload");
    assert_not_imported(HEADER "2026-01-05T00:00:00Z,a,1,2\n", "in:2:");
    assert_not_imported(HEADER "2026-01-05T00:00:00Z,\"a,1\n", "in:2:");
    assert_not_imported("time,workload,sequential\n2026-01-05T00:00:00Z,a,70\n", "in:2:");
}

Test(csv, a_time_over_a_day_ahead_is_refused_however_it_is_written)
{
    assert_not_imported(HEADER "2026-01-05,a,1\n2962-01-05,a,1\n",
                        "in:3: time \"2962-01-05\" is in the future");
    assert_not_imported(HEADER "9999999999,a,1\n", "is in the future");
    AUTO_FREE char *soon =
        format_text(HEADER "%s,a,1\n", time_rfc3339(time(NULL) + 23 * HOUR).text);
    AUTO_FREE char *late =
        format_text(HEADER "%s,a,1\n", time_rfc3339(time(NULL) + 25 * HOUR).text);
    free(imported(soon, NULL));
    assert_not_imported(late, "is in the future");
}

/* The hint or the notes that a file with these further columns gets. To be freed. */
static char *advice_on(const char *columns, const char *cells)
{
    AUTO_FREE char *text =
        format_text("time,workload,%s\n2026-01-05T00:00:00Z,a,%s\n", columns, cells);
    AUTO(samples_free) SampleSet samples = {0};
    AUTO(sentences_free) Sentences notes = {0};
    Error error;
    if (!import_text(text, "in", &(ImportOptions){.notes = &notes}, &samples, &error))
        return copy_text(error.hint);
    return text_list((const char *const *)notes.items, notes.count, notes.count, false);
}

Test(csv, another_unit_or_half_of_a_pair_is_explained)
{
    static const char *const cases[][3] = {
        {"latency_us", "1", "divide its values by 1,000, and name it \"latency_ms\""},
        {"Latency S", "1", "multiply its values by 1,000, and name it \"latency_ms\""},
        {"latency", "1", "another unit, convert them"},
        {"read_kbps", "1",
         "1,024 (by 125 if they are kilobits), and name it \"read_bytes_per_second"},
        {"write_iops,iops,write_MB/s", "1,1,1",
         "to bytes a second, and name it \"write_bytes_per_"},
        {"cache_hit_pct", "1", "by 100, and name it \"cache_hit\""},
        {"latency_ms,latency_us", "1,1000", "left out the unknown column \"latency_us\""},
        {"iops,latency_p90_ms", "1,5", "left out the unknown column \"latency_p90_ms\""},
        {"read_iops", "1",
         "the rate is unknown in 1 row with only one of read_iops and write_iops"},
        {"iops,write_bytes_per_second", "1,1", "the request size is unknown in 1 row"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        AUTO_FREE char *advice = advice_on(cases[i][0], cases[i][1]);
        assert_contains(advice, cases[i][2]);
    }
    AUTO_FREE char *none = advice_on("iops,read_iops", "2,1");
    cr_assert_str_empty(none);
}
