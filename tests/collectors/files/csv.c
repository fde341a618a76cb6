#include <time.h>

#include "collectors/files/heading.h"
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
                        "in:3: the file is neither");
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

Test(csv, a_title_a_row_of_units_totals_and_a_repeated_header_are_no_samples)
{
    assert_same_samples("sep=;\nReport;25.01.2026\n\nDate;Time;LUN;Reads;Writes;Latency\n"
                        ";;;per s;per s;us\n25.01.2026;13:00;a;1.000,5;2.000;1 500\n"
                        "Date;Time;LUN;Reads;Writes;Latency\n;;;;;\nTotal;;;1.000,5;2.000;\n",
                        "time,workload,read_iops,write_iops,latency_ms\n"
                        "2026-01-25T13:00:00Z,a,1000.5,2000,1.5\n");
}

Test(csv, a_repeat_whose_total_is_under_the_earlier_parts_takes_their_place)
{
    assert_same_samples("time,workload,iops,read_iops,write_iops\n"
                        "2026-01-05T00:00:00Z,a,1200,800,400\n2026-01-05T00:00:00Z,a,900,,\n",
                        HEADER "2026-01-05T00:00:00Z,a,900\n");
}

Test(csv, bytes_are_divided_by_the_read_share_however_few_the_requests)
{
    assert_contains(import_with("time,workload,iops,read_share,bytes_per_second\n"
                                "2026-01-05T00:00:00Z,a,1e-305,0.75,8000000\n",
                                NULL)
                        .out,
                    ",6000000,2000000\n");
}

Test(csv, a_last_line_that_is_cut_short_is_left_out_and_said_to_be)
{
#define WHOLE "time,workload,iops,latency_ms\n2026-01-05T00:00:00Z,é,1,2\n"
    static const char *const cuts[] = {WHOLE "2026-01-0", WHOLE "2026-01-05T01:00:00Z,é,1",
                                       WHOLE "2026-01-05T01:00:00Z,\"a", WHOLE "2026-01-06,\xc3"};
    for (size_t i = 0; i < COUNT_OF(cuts); i++) {
        assert_same_samples(cuts[i], WHOLE);
        assert_contains(import_with(cuts[i], NULL).err, "last line, 3, which is cut short");
    }
    assert_contains(import_with(WHOLE "2026-01-06,a,1,2", NULL).err, "was taken as whole");
    assert_not_imported(WHOLE "2026-01-0\n", "in:3: the row has 1 cell");
}

Test(csv, headings_give_the_figure_and_its_unit)
{
    static const struct {
        const char *heading, *figure;
        double factor;
    } cases[] = {
        {"Disk read throughput [KB/s]", "read_bytes_per_second", 1024},
        {"WriteMBps", "write_bytes_per_second", 1048576},
        {"rsec/s", "read_bytes_per_second", 512},
        {"Throughput (Mbit/s)", "bytes_per_second", 125000},
        {"Disk Reads/sec", "read_iops", 1},
        {"write ops per minute", "write_iops", 1.0 / 60},
        {"Total IOPS", "iops", 1},
        {"Avg. Disk sec/Read", "read_latency_ms", 1000},
        {"Response time (µs)", "latency_ms", 0.001},
        {"w_await", "write_latency_ms", 1},
        {"p99 latency s", "latency_p99_ms", 1000},
        {"Queue depth", "concurrency", 1},
        {"cache_hit_pct", "cache_hit", 0.01},
        {"Read %", "read_share", 0.01},
        {"latency", "latency_ms", NAN},
        {"read_bytes", "read_bytes_per_second", NAN},
        {"read_kbps", "read_bytes_per_second", NAN},
        {"Read Mb/s", "read_bytes_per_second", NAN},
        {"reads", "read_iops", NAN},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        Meaning meaning = heading_meaning(cases[i].heading);
        cr_assert_eq(meaning.figure, figure_named(cases[i].figure), "%s", cases[i].heading);
        cr_assert(isnan(cases[i].factor) ? isnan(meaning.factor)
                                         : meaning.factor == cases[i].factor,
                  "%s: %g", cases[i].heading, meaning.factor);
    }
    static const char *const strangers[] = {"Network read [KB/s]",
                                            "Max latency (ms)",
                                            "Min latency (ms)",
                                            "latency_p90_ms",
                                            "IO size",
                                            "KB per read",
                                            "bread/s",
                                            "iowait",
                                            "Disk size [GB]",
                                            "value",
                                            "% Disk Time",
                                            "rrqm/s"};
    for (size_t i = 0; i < COUNT_OF(strangers); i++)
        cr_assert_eq(heading_meaning(strangers[i]).figure, NO_FIGURE, "%s", strangers[i]);
}

Test(csv, another_tools_columns_are_understood_and_it_says_how)
{
    Outcome outcome = import_with("Timestamp,Host,Volume,Total IOPS,Read %,MB/s,Read latency (ms),"
                                  "Write latency (ms),CPU\n2026-01-05 00:00,h,a,100,75,4,2,6,9\n",
                                  NULL);
    assert_contains(outcome.out, "\n2026-01-05T00:00:00Z,a,100,75,25,3145728,1048576,3,0.3\n");
    assert_contains(outcome.err, "\"MB/s\" as bytes_per_second (times 1048576)");
    assert_contains(outcome.err, "left out the column \"CPU\"");
    assert_same_samples("time,workload,iops,latency\n2026-01-05,a,2 ops/s,1500 us\n",
                        "time,workload,iops,latency_ms\n2026-01-05,a,2,1.5\n");
}

Test(csv, what_is_ambiguous_is_refused_with_the_flag_that_settles_it)
{
    static const struct {
        const char *text, *flags[7], *row;
    } cases[] = {
        {"time,workload,latency\n2026-01-05,a,1500\n",
         {"--column", "latency_ms=latency:us"},
         "a,,1.5"},
        {"time,lun,reads,w/s\n2026-01-05,a,600,1\n",
         {"--column", "read_iops=reads:/5m"},
         "a,3,2,1"},
        {"time,lun,IOPS,tps,tps\n2026-01-05,a,1,2,3\n", {NULL}, "a,1"},
        {"time,lun,tps,IO/s\n2026-01-05,a,2,3\n", {"--column", "iops=#4"}, "a,3"},
        {"time,lun,rkB/s,wkB/s\n2026-01-05,a,32,16\n",
         {"--request-size", "16KiB"},
         "a,3,2,1,32768,16384"},
        {"time,value\n2026-01-05,7\n", {"--column", "iops=value"}, "in,7"},
        {"time,share,iops\n2026-01-05,home,7\n", {"--column", "workload=share"}, "home,7"},
        {"time,iops\n2026-01-05,7\n2026-01-05,8\n", {"--name", "b"}, "b,8"},
        {HEADER "2026-01-05,a,\"1,234\"\n", {"--decimal", "point"}, "a,1234"},
        {"time;workload;iops\n2026-01-05;a;1.234\n2026-01-06;a;2,5\n",
         {"--decimal", "comma"},
         "a,1234"},
        {HEADER "05/01/2026,a,1\n", {"--date-order", "dmy"}, "a,1"},
        {HEADER "2026-01-05 01:00 CET,a,1\n", {"--timezone", "Europe/Paris"}, "a,1"},
        {"workload,iops\na,1\na,2\n", {"--began", "2026-01-04", "--interval", "1d"}, "a,2"},
        {"time,workload,sequential\n2026-01-05,a,70\n",
         {"--column", "sequential=sequential:%"},
         "a,,0.7"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        if (cases[i].flags[0])
            assert_needs(cases[i].text, cases[i].flags[0]);
        assert_contains(import_with(cases[i].text, cases[i].flags).out,
                        text_of("\n2026-01-05T00:00:00Z,%s\n", cases[i].row));
    }
}

Test(csv, flags_place_the_columns_of_a_file_with_no_header_and_a_wrong_one_is_refused)
{
    static const char text[] = "1767571200,3000\n1767571500,600\n";
    assert_contains(IMPORT_WITH(text, "--column", "time=#1", "--column", "write_iops=#2:/5m",
                                "--column", "read_iops=0", "--name", "a")
                        .out,
                    "\n2026-01-05T00:00:00Z,a,10,0,10\n2026-01-05T00:05:00Z,a,2,0,2\n");
    static const char *const wrong[][2] = {{"latency_ms=nothing", "no file has the column"},
                                           {"latancy_ms=iops", "did you mean \"latency_ms\""},
                                           {"latency_ms=iops:KiB", "gives no unit"},
                                           {"iops", "is not WHAT=HEADING"}};
    for (size_t i = 0; i < COUNT_OF(wrong); i++)
        assert_contains(IMPORT_WITH(HEADER "2026-01-05,a,1\n", "--column", wrong[i][0]).err,
                        wrong[i][1]);
}

Test(csv, our_own_files_keep_their_other_columns_and_names)
{
    Outcome outcome = import_with("time,workload,host,iops,latency_ms,latency_us,requests,note\n"
                                  "2026-01-05,sda,h,1,2,9,9,x\n2026-01-05,sda1,h,1,2,9,9,x\n"
                                  "2026-01-05,total,h,5,2,9,9,x\n",
                                  NULL);
    assert_contains(outcome.out, "Z,sda,1,2,0.002\n2026-01-05T00:00:00Z,sda1,1,2,0.002\n"
                                 "2026-01-05T00:00:00Z,total,5,2,0.01\n");
    assert_contains(outcome.err, "\"host\", \"latency_us\", \"requests\" and \"note\"");
    assert_same_samples(HEADER "2026-01-05,a,1\n2026-01-05,b,2\n2026-01-05,Total,3\n",
                        HEADER "2026-01-05,a,1\n2026-01-05,b,2\n");
}

Test(csv, half_of_a_pair_is_explained)
{
    assert_contains(import_with("time,workload,read_iops\n2026-01-05,a,1\n", NULL).err,
                    "the rate is unknown in 1 row with only one of read_iops and write_iops");
    assert_contains(
        import_with("time,workload,iops,write_bytes_per_second\n2026-01-05,a,1,1\n", NULL).err,
        "the request size is unknown in 1 row");
    cr_assert_str_empty(
        import_with("time,workload,iops,read_iops\n2026-01-05T00:00Z,a,2,1\n", NULL).err);
}

Test(csv, each_workload_has_both_passes_of_the_hour_that_repeats_in_autumn)
{
    assert_contains(IMPORT_WITH(HEADER "2025-10-26 02:00,a,1\n2025-10-26 02:00,b,2\n"
                                       "2025-10-26 02:00,a,3\n2025-10-26 02:00,b,4\n",
                                "--timezone", "Europe/Paris")
                        .out,
                    "26T00:00:00Z,a,1\n2025-10-26T01:00:00Z,a,3\n2025-10-26T00:00:00Z,b,2\n"
                    "2025-10-26T01:00:00Z,b,4\n");
}

Test(csv, a_later_date_settles_the_order_of_an_earlier_one)
{
    assert_same_samples(HEADER "03/04/2024 10:00,a,1\n13/04/2024 10:00,a,2\n",
                        HEADER "2024-04-03 10:00,a,1\n2024-04-13 10:00,a,2\n");
    assert_not_imported(HEADER "13/04/2024,a,1\n04/14/2024,a,2\n",
                        "in:3: \"04/14/2024\" is not a time");
}

Test(csv, rows_that_look_like_a_traces_are_still_samples)
{
    assert_contains(
        import_with("iops,time,latency_ms,workload,concurrency\n5,1767571200,2,w,1\n", NULL).out,
        "\n2026-01-05T00:00:00Z,w,5,2,1\n");
}
