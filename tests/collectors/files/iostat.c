#include "tests/collectors/files/fixture.h"

#define BANNER "Linux 6.1.0 (host) \t01/25/2026 \t_x86_64_\t(2 CPU)\n\n"
#define CPU "avg-cpu:  %user   %idle\n           1.00   99.00\n\n"
#define HEADINGS "Device  r/s  rkB/s  r_await  w/s  wkB/s  w_await  aqu-sz  %util\n"
#define REPORT(clock, rows) "01/25/2026 " clock "\n" CPU HEADINGS rows "\n"
#define SINCE_BOOT REPORT("01:00:00 PM", "sda 9999.00 1.00 1.00 1.00 1.00 1.00 1.00 1.00\n")

Test(iostat, a_sample_starts_at_the_report_before_and_weighs_the_two_waits)
{
    AUTO_FREE char *csv =
        imported(BANNER SINCE_BOOT REPORT("01:01:00 PM",
                                          "sda 30.00 120.00 2.00 10.00 80.00 6.00 0.12 5.0\n"),
                 NULL);
    cr_assert_str_eq(csv, "time,workload,pool,iops,read_iops,write_iops,read_bytes_per_second,"
                          "write_bytes_per_second,latency_ms,concurrency\n"
                          "2026-01-25T13:00:00Z,sda,sda,40,30,10,122880,81920,3,0.12\n");
}

Test(iostat, an_idle_disk_has_no_latency_and_a_partition_is_not_counted_again)
{
    AUTO(sentences_free) Sentences notes = {0};
    AUTO_FREE char *csv =
        imported(BANNER SINCE_BOOT REPORT("01:01:00 PM", "sda 0,00 0,00 0,00 0,00 0,00 0,00 0 0\n"
                                                         "sda1 0 0 0 0 0 0 0 0\n"),
                 &(ImportOptions){.notes = &notes});
    assert_lacks(csv, "latency_ms");
    assert_lacks(csv, "sda1");
    assert_contains(notes.items[0], "since boot");
    assert_contains(notes.items[1], "sda1");
}

Test(iostat, an_old_version_counts_sectors_and_wraps_long_names)
{
#define OLD_HEADINGS "Device: r/s w/s rsec/s wsec/s avgqu-sz await\n"
    AUTO_FREE char *csv =
        imported(BANNER "Time: 11:59:30 PM\n" OLD_HEADINGS "a 1 1 1 1 1 1\n\n"
                        "Time: 12:00:30 AM\n" OLD_HEADINGS "a 1 1 1 1 1 1\n\n"
                        "Time: 12:01:30 AM\n" OLD_HEADINGS "cciss/c0d0\n    4 6 8 16 0.5 7\n",
                 NULL);
    assert_contains(csv, "2026-01-26T00:00:30Z,cciss/c0d0,cciss/c0d0,10,4,6,4096,8192,7,0.5\n");
}

Test(iostat, faults_name_their_line)
{
    assert_not_imported(BANNER HEADINGS "sda 1 1 1 1 1 1 1 1\n",
                        "in:3: the report has no timestamp");
    assert_not_imported(BANNER SINCE_BOOT, "no samples");
    assert_not_imported(BANNER SINCE_BOOT REPORT("01:01:00 PM", "sda 1 2\n"), "in:15:");
}

Test(iostat, the_installed_iostat_is_read)
{
    AUTO(run_free)
    Run run =
        run_program((const char *const[]){"sh", "-c", "S_TIME_FORMAT=ISO iostat -x -t 1 2", NULL});
    const char *table = strstr(run.out, "%util\n");
    if (run.status != 0 || !table || table[strlen("%util\n")] == '\n') {
        run_free(&run);
        cr_skip_test("iostat is missing, or sees no disk here");
    }
    AUTO_FREE char *csv = imported(run.out, NULL);
    assert_contains(csv, "time,workload,pool,iops,read_iops,write_iops,");
}

Test(iostat, a_report_from_the_future_is_refused)
{
    assert_not_imported("2026-01-05T00:00:00+0000\nDevice r/s w/s\nsda 1 1\n\n"
                        "2962-01-05T00:01:00+0000\nDevice r/s w/s\nsda 1 1\n",
                        "in:5: time \"2962-01-05T00:01:00+0000\" is in the future");
}
