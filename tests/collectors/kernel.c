/* The kernel's files, as text, for what a real kernel cannot be made to print on demand. */
#include <sys/sysmacros.h>
#include <unistd.h>

#include "collectors/cgroup.h"
#include "collectors/diskstats.h"
#include "collectors/space.h"
#include "tests/support/support.h"

/* LXD 10052; containerd/cgroups 393 */
Test(io_stat, one_odd_line_leaves_the_others_whole)
{
    static const char text[] = "(unknown) rbytes=1 wbytes=1 rios=900 wios=900\n"
                               "7:7 7:6 8:0 rbytes=4096 wbytes=8192 rios=1 wios=2 dbytes=0 dios=0\n"
                               "what is this\n"
                               "8:32 rbytes=x rios=-4 wios=\n"
                               "\n"
                               "8:16 rbytes=512 wbytes=0 rios=30 wios=5 cost.usage=7 depth=max\n"
                               "8:48";
    CgroupStat first = io_stat_parse(text, makedev(8, 0));
    cr_assert(first.reads == 1 && first.writes == 2 && first.read_bytes == 4096 &&
              first.write_bytes == 8192);
    cr_assert(first.other_requests == 35 && first.busiest == makedev(8, 16));
    cr_assert_eq(io_stat_parse(text, makedev(8, 16)).reads, 30);
    cr_assert_eq(io_stat_parse(text, makedev(8, 32)).reads, 0);
    cr_assert_not(io_stat_parse(text, makedev(7, 7)).listed);
}

Test(blkio, totals_and_discards_are_not_counted_again)
{
    CgroupStat stat = blkio_stat_parse("8:0 Read 7\n8:0 Write 3\n8:0 Sync 9\n8:0 Discard 4\n"
                                       "8:0 Total 14\n80:0 Read 100\nTotal 114\n",
                                       makedev(8, 0));
    cr_assert(stat.reads == 7 && stat.writes == 3 && stat.other_requests == 100);
}

/* node_exporter 1721 */
Test(diskstats, any_number_of_extra_columns_is_passed_over)
{
    AUTO(diskstats_free)
    DiskTable table =
        diskstats_parse("   8  0 sda 10 0 80 5 20 0 320 9 0 1 2\n"
                        "   8  1 sda1 4 80 2 320\n"
                        "   8 16 sdb 10 0 80 5 20 0 320 9 0 1 2 3 4 5 6\n"
                        "   8 32 sdc 10 0 80 5 20 0 320 9 0 1 2 3 4 5 6 7 8\n"
                        " 259  0 nvme0n1 10 0 80 5 20 0 320 9 0 1 2 3 4 5 6 7 8 9 x\n",
                        1);
    cr_assert_eq(table.count, 4);
    cr_assert_str_eq(diskstats_find(&table, makedev(259, 0))->device.name.text, "nvme0n1");
    for (const DiskRow *row = table.rows; row < table.rows + table.count; row++)
        cr_assert(row->counters.reads == 10 && row->counters.writes == 20 &&
                  row->counters.read_bytes == 40960 && row->counters.write_bytes == 163840 &&
                  row->counters.read_wait_ms == 5 && row->counters.write_wait_ms == 9);
}

/* Two lines of diskstats, from the fourth column on, that were read ten seconds apart. */
static bool sample_between(const char *before, const char *after, Sample *sample)
{
    AUTO(diskstats_free) DiskTable first = diskstats_parse(text_of("8 0 sda %s\n", before), 100);
    AUTO(diskstats_free) DiskTable second = diskstats_parse(text_of("8 0 sda %s\n", after), 110);
    *sample = sample_unknown();
    return counters_between(&first.rows->counters, &second.rows->counters, sample);
}

Test(counters, rates_and_latency_follow_from_two_readings_even_when_the_milliseconds_wrap)
{
    Sample sample;
    cr_assert(sample_between("100 0 800 4294967000 50 0 400 70 0 0 0",
                             "400 0 3200 304 150 0 2000 270 0 0 0", &sample));
    cr_assert(sample.read_iops == 30 && sample.write_iops == 10 && sample.iops == 40);
    cr_assert(sample.read_bytes_per_second == 122880 && sample.write_bytes_per_second == 81920);
    cr_assert(sample.latency_ms == 2 && sample.latency_has_throttle == 0);
}

/* sysstat 355 */
Test(counters, a_reset_drops_the_interval)
{
    Sample sample;
    cr_assert_not(
        sample_between("9000 0 800 5 50 0 400 7 0 0 0", "3 0 24 1 90 0 720 9 0 0 0", &sample));
    cr_assert(isnan(sample.iops));
}

/* cAdvisor 2174 */
Test(counters, latency_that_was_not_measured_is_unknown_and_not_zero)
{
    Sample sample;
    cr_assert(sample_between("5 0 40 9 0 0 0 0 0 0 0", "5 0 40 9 0 0 0 0 0 0 0", &sample));
    cr_assert(sample.iops == 0 && isnan(sample.latency_ms));
    cr_assert(sample_between("5 0 40 0 0 0 0 0 0 0 0", "95 0 760 0 0 0 0 0 0 0 0", &sample));
    cr_assert(sample.iops == 9 && isnan(sample.latency_ms));
}

Test(space, a_folder_counts_what_its_files_really_take)
{
    enum { BYTES = 1 << 20 };
    AUTO_FREE char *noise = NEW(char, BYTES);
    Random random = {1};
    for (size_t i = 0; i < BYTES; i++)
        noise[i] = (char)random_between(&random, 0, 127);
    const char *folder = scratch_folder("db");
    scratch_folder("db/inner");
    const char *file = scratch_bytes("db/inner/table", noise, BYTES);
    cr_assert_eq(truncate(scratch_file("db/sparse", ""), 1L << 30), 0);
    assert_near(space_used(file, NULL), BYTES, 0.05);
    assert_near(space_used(folder, NULL), BYTES, 0.05);
    cr_assert(isnan(space_used(scratch_path("absent"), NULL)));
}
