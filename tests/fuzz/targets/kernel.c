/* /proc/diskstats, and cgroups' io.stat, io.max and blkio files. */
#include <sys/sysmacros.h>

#include "actuators/throttler.h"
#include "collectors/cgroup.h"
#include "collectors/diskstats.h"
#include "tests/fuzz/targets/targets.h"

/* One odd line must not spoil the next. */
static bool try_cgroup(const char *text, CgroupStat (*parse)(const char *, dev_t), const char *line)
{
    dev_t device = makedev(8, 16);
    AUTO_FREE char *longer = format_text("%s\n%s\n", text, line);
    CgroupStat stat = parse(text, device), more = parse(longer, device);
    REQUIRE(isfinite(stat.reads + stat.writes + stat.read_bytes + stat.write_bytes));
    REQUIRE(stat.listed || stat.reads + stat.writes == 0);
    REQUIRE(more.listed && more.reads == stat.reads + 7 && more.writes == stat.writes);
    return stat.listed;
}

/* Any two rows stand for two readings of one device. */
static void check_interval(const DiskRow *before, const DiskRow *after)
{
    Counters later = after->counters;
    Sample sample = sample_unknown();
    later.at_s += 10;
    if (!counters_between(&before->counters, &later, &sample))
        return;
    REQUIRE(later.reads >= before->counters.reads && later.writes >= before->counters.writes);
    for (size_t i = 0; i < SAMPLE_FIELD_COUNT; i++) {
        double figure = sample_get(&sample, &sample_fields[i]);
        /* Or the server would refuse the whole batch that it is in. */
        REQUIRE(isnan(figure) || (figure >= 0 && figure <= sample_fields[i].most));
    }
}

static bool try_diskstats(const char *text)
{
    AUTO_FREE char *longer = format_text("%s\n8 16 sdb 7 0 0 0 0 0 0 0 0 0 0\n", text);
    AUTO(diskstats_free) DiskTable table = diskstats_parse(text, 0);
    AUTO(diskstats_free) DiskTable more = diskstats_parse(longer, 0);
    REQUIRE(more.count == table.count + 1 && more.rows[table.count].counters.reads == 7);
    for (size_t i = 0; i < table.count; i++) {
        dev_t number = table.rows[i].device.number;
        REQUIRE(diskstats_find(&table, number)->device.number == number);
        if (i)
            check_interval(&table.rows[i - 1], &table.rows[i]);
    }
    return table.count > 0;
}

static bool try_limit(const char *text, const char *key)
{
    AUTO_FREE char *longer = format_text("%s\n8:32 riops=7\n", text);
    double iops = cgroup_limit_in(text, makedev(8, 16), key);
    REQUIRE(isfinite(iops) && iops >= 0 && cgroup_limit_in(longer, makedev(8, 16), key) == iops);
    return iops > 0;
}

bool fuzz_kernel(const Buffer *input)
{
    bool accepted = try_cgroup(input->data, io_stat_parse, "8:16 rios=7");
    accepted |= try_cgroup(input->data, blkio_stat_parse, "8:16 Read 7");
    accepted |= try_limit(input->data, "riops=");
    accepted |= try_limit(input->data, " ");
    return try_diskstats(input->data) || accepted;
}
