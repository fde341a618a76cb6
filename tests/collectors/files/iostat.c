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
    assert_contains(notes.items[notes.count - 1], "sda1");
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

#define SDA "sda 30.00 120.00 2.00 10.00 80.00 6.00 0.12 5.0\n"
#define CLEAN BANNER SINCE_BOOT REPORT("01:01:00 PM", SDA)
#define TABLE "\n" HEADINGS SDA "\n"

Test(iostat, other_locales_layouts_and_json_give_the_same_samples)
{
    static const char *const variants[] = {
        "25.01.2026 13:00:00" TABLE "25.01.2026 13:01:00\n" HEADINGS
        "sda 30,00 120,00 2,00 10,00 80,00 6,00 0,12 5,0\n",
        "2026年01月25日 13时00分00秒" TABLE "2026年01月25日 13时01分00秒" TABLE,
        "Sunday 25 January 2026 01:00:00 PM" TABLE "Sunday 25 January 2026 01:01:00 PM" TABLE,
        "25.01.2026 13.00.00" TABLE "25.01.2026 13.01.00" TABLE,
        "1769346000" TABLE "1769346060" TABLE,
        "$ iostat -x -t 60\n" CLEAN REPORT("01:01:00 PM", SDA) "01/25/2026 01:02:00 PM\n" HEADINGS
                                                               "sda 3",
        BANNER SINCE_BOOT
        "01/25/2026 01:01:00 PM\n r/s rkB/s r_await Device\n 30.00 120.0k 2.00 sda\n\n"
        " w/s wkB/s w_await Device\n 10.00 80.0k 6.00 sda\n\n f/s aqu-sz %util Device\n 0 0.12 "
        "5.0% sda\n",
        "{\"sysstat\": {\"hosts\": [{\"nodename\": \"h\", \"statistics\": [\n"
        "{\"timestamp\": \"01/25/2026 01:00:00 PM\", \"disk\": [{\"disk_device\": \"sda\", "
        "\"r/s\": 9}]},\n"
        "{\"timestamp\": \"01/25/2026 01:01:00 PM\", \"disk\": [{\"disk_device\": \"sda\", "
        "\"r/s\": 30,00,"
        " \"w/s\": 10, \"rkB/s\": 120, \"wkB/s\": 80, \"r_await\": 2, \"w_await\": 6, \"aqu-sz\": "
        "0,12}]},\n"
        "{\"timestamp\": \"01/25/2026 01:02:00 PM\", \"disk\": [{\"disk_dev",
    };
    for (size_t i = 0; i < COUNT_OF(variants); i++)
        assert_same_samples(variants[i], CLEAN);
}

Test(iostat, with_no_timestamps_it_needs_to_be_told_when)
{
    static const char text[] = BANNER CPU HEADINGS "sda 9 9 9 9 9 9 9 9\n\n" CPU HEADINGS SDA;
    assert_needs(text, "--began");
    assert_needs(text, "--interval");
    cr_assert_str_eq(IMPORT_WITH(text, "--began", "2026-01-25 13:00", "--interval", "1m").out,
                     import_with(CLEAN, NULL).out);
}

/* The names that are left of a report of these devices, each with its requests and kB a second. */
static const char *kept_of(const char *rows, const char *const *flags)
{
    const char *table = text_of("Device tps kB_read/s kB_wrtn/s\n%s\n", rows);
    Outcome outcome = import_with(
        text_of("2026-01-05T00:00:00Z\n%s2026-01-05T00:01:00Z\n%s", table, table), flags);
    const char *names = "";
    for (const char *at = outcome.out; (at = strstr(at, "Z,")); at += 2)
        names = text_of("%s%.*s ", names, (int)strcspn(at + 2, ","), at + 2);
    return outcome.status ? outcome.err : names;
}

Test(iostat, no_disk_is_counted_twice)
{
    static const char *const cases[][2] = {
        {"sda1 5 9 0\nsda 5 9 0\nnvme0n1 1 1 0\nnvme0n1p2 1 1 0\nnvme0c0n1 1 1 0", "sda nvme0n1 "},
        {"dm-0 9 80 0\nmd0 8 80 0\nsda 4 40 0\nsdb 4 40 0\nvg0-root 1 1 0", "sda sdb "},
        {"dm-1 9 80 0\nmd0 8 80 0", "md0 "},
        {"dm-1 9 80 0\ndm-10 9 80 0\nsda 1 1 0", "dm-1 dm-10 sda "},
        {"sda 4 40 0\nsdb 3 30 0\nfast 7 70 0", "sda sdb "},
        {"loop0 4 40 0\nloop1 4 40 0\nloop10 4 40 0\nsdb2 1 1 0", "loop0 loop1 loop10 sdb2 "},
        {"dev8-0 4 4 0\ndev8-1 4 4 0\ndev8-16 2 2 0\ndev9-0 1 1 0", "dev8-0 dev8-16 "},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        cr_assert_str_eq(kept_of(cases[i][0], NULL), cases[i][1]);
    cr_assert_str_eq(kept_of(cases[1][0], (const char *const[]){"--keep", "dm-*", NULL}), "dm-0 ");
    assert_contains(kept_of("dev8-0 4 4 0\ndev253-0 4 4 0", NULL), "--keep");
    assert_same_samples(
        "Time,Disk,IOPS\n2026-01-05,sda,2\n2026-01-05,sda1,2\n2026-01-05,db,1\n"
        "2026-01-05,db1,1\n2026-01-05,_Total,4\n",
        "time,workload,iops\n2026-01-05,sda,2\n2026-01-05,db,1\n2026-01-05,db1,1\n");
}

Test(iostat, one_name_on_two_hosts_is_two_workloads)
{
    const char *other = scratch_file(
        "other", "Linux 6.1.0 (second) 01/25/2026\n" SINCE_BOOT REPORT("01:01:00 PM", SDA));
    const char *csv = IMPORT_WITH(CLEAN, other).out;
    assert_contains(csv, "Z,host:sda,host:sda,40,");
    assert_contains(csv, "Z,second:sda,second:sda,40,");
    assert_contains(IMPORT_WITH(CLEAN, "--name", "web-*").out, "Z,web-sda,web-sda,40,");
    assert_contains(IMPORT_WITH(CLEAN "sdb 1 1 1 1 1 1 1 1\n", "--name", "web").err,
                    "--name is one name");
}

Test(sadf, text_and_json_give_a_sample_from_the_start_of_each_interval)
{
    static const char *const variants[] = {
        "# hostname;interval;timestamp;CPU;%user\nh;600;2026-01-05 00:10:00 UTC;-1;3.00\n"
        "# hostname;interval;timestamp;DEV;tps;rkB/s;wkB/s;aqu-sz;await;%util\n"
        "h;-1;2026-01-04 23:00:00 UTC;LINUX-RESTART\t(2 CPU)\n"
        "h;600;2026-01-05 00:10:00 UTC;sda;40,00;120,00;80,00;0,12;3,00;5,00\nh;600;2026-01-05 "
        "00:2",
        "# hostname;interval;timestamp;DEV;tps;rd_sec/s;wr_sec/s;avgqu-sz;await\n"
        "h;600;1767571800;sda;40;240;160;0.12;3\n",
        "{\"sysstat\": {\"hosts\": [{\"statistics\": [{}, {\"timestamp\": {\"date\": "
        "\"2026-01-05\", "
        "\"time\": \"00:10:00\", \"utc\": 1, \"interval\": 600}, \"disk\": [{\"disk-device\": "
        "\"sda\", "
        "\"tps\": 40, \"rd_sec\": 240, \"wr_sec\": 160, \"avgqu-sz\": 0.12, \"await\": 3}]}], "
        "\"restarts\": []}]}}"};
    for (size_t i = 0; i < COUNT_OF(variants); i++)
        assert_same_samples(variants[i], "time,workload,pool,iops,read_bytes_per_second,"
                                         "write_bytes_per_second,latency_ms,concurrency\n"
                                         "2026-01-05,sda,sda,40,122880,81920,3,0.12\n");
    assert_needs("# hostname;interval;timestamp;CPU;%user\nh;600;2026-01-05 00:10:00 UTC;-1;3\n",
                 "-- -d");
}

Test(iostat, a_layer_that_the_site_names_stays_in_its_history)
{
    scratch_file("history", CLEAN "dm-0 30 120 2 10 80 6 0 5\ndm-1 1 1 1 1 1 1 1 1\n");
    const char *site = scratch_file(
        "site", "history: history\npools: [{name: p}]\nworkloads: [{name: dm-0, pool: p}]\n");
    AUTO(run_free) Run run = HEADROOM("model", "--site", site);
    assert_contains(run.err, "left out the layers dm-1,");
}
