#include "collectors/cgroup.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>

#include "collectors/probe.h"
#include "common/files.h"
#include "common/host/cgroup.h"
#include "common/memory.h"
#include "common/threads.h"

/* By version: the file with requests, and the one with bytes if that is another. */
static const char *const stat_files[][2] = {
    [1] = {"blkio.throttle.io_serviced_recursive", "blkio.throttle.io_service_bytes_recursive"},
    [2] = {"io.stat", NULL},
};

/* Moves past `word` and the number after it, if that is what stands at `*at`. */
static bool take_count(const char **at, const char *word, double *count)
{
    size_t length = strlen(word);
    if (strncmp(*at, word, length) != 0 || (*at)[length] < '0' || (*at)[length] > '9')
        return false;
    char *end;
    *count = (double)strtoull(*at + length, &end, 10);
    *at = end;
    return true;
}

static void count_device(CgroupStat *stat, dev_t wanted, dev_t device, const CgroupStat *line)
{
    double requests = line->reads + line->writes;
    if (device == wanted) {
        stat->reads += line->reads;
        stat->writes += line->writes;
        stat->read_bytes += line->read_bytes;
        stat->write_bytes += line->write_bytes;
        stat->listed = true;
    } else {
        stat->other_requests += requests;
    }
    if (requests > stat->busiest_requests) {
        stat->busiest = device;
        stat->busiest_requests = requests;
    }
}

/* A device with no counters gets no line end, so a line's counters are its last device's. */
CgroupStat io_stat_parse(const char *text, dev_t device)
{
    CgroupStat stat = {0};
    for (const char *at = text; *at; at = text_next_line(at)) {
        CgroupStat line = {0};
        dev_t named = 0;
        for (; *at && *at != '\n'; at += strcspn(at, " \n"), at += strspn(at, " ")) {
            if (text_starts_with(at, "(unknown)"))
                named = 0;
            (void)(device_number_take(&at, &named) || take_count(&at, "rios=", &line.reads) ||
                   take_count(&at, "wios=", &line.writes) ||
                   take_count(&at, "rbytes=", &line.read_bytes) ||
                   take_count(&at, "wbytes=", &line.write_bytes));
        }
        if (named)
            count_device(&stat, device, named, &line);
    }
    return stat;
}

CgroupStat blkio_stat_parse(const char *text, dev_t device)
{
    CgroupStat stat = {0};
    for (const char *at = text; *at; at = text_next_line(at)) {
        CgroupStat line = {0};
        dev_t named;
        if (device_number_take(&at, &named) &&
            (take_count(&at, " Read ", &line.reads) || take_count(&at, " Write ", &line.writes)))
            count_device(&stat, device, named, &line);
    }
    return stat;
}

static CgroupStat parse(int version, const char *text, dev_t device)
{
    return version == 2 ? io_stat_parse(text, device) : blkio_stat_parse(text, device);
}

bool cgroup_stat_read(const char *folder, dev_t device, CgroupStat *stat, Error *error)
{
    int version = cgroup_version(folder, error);
    AUTO_FREE char *path = version ? format_text("%s/%s", folder, stat_files[version][0]) : NULL;
    AUTO(buffer_free) Buffer text = {0};
    if (!path || !file_read(path, &text, error))
        return false;
    *stat = parse(version, text.data, device);
    return true;
}

/* v1 counts nothing on a disk until some limit is written for it. A limit of 0 is no limit. */
static bool start_counting(const Probe *probe, Error *error)
{
    const char *folder = probe->address->cgroup;
    AUTO_FREE char *path = format_text("%s/blkio.throttle.read_iops_device", folder);
    AUTO(buffer_free) Buffer limits = {0};
    CgroupStat stat;
    if (!cgroup_stat_read(folder, probe->device.number, &stat, error) ||
        !file_read(path, &limits, error))
        return false;
    for (const char *at = limits.data; *at; at = text_next_line(at)) {
        dev_t limited;
        stat.listed |= device_number_take(&at, &limited) && limited == probe->device.number;
    }
    return stat.listed ||
           file_poke(path, phrase("%s 0", device_number_text(probe->device.number).text).text,
                     error);
}

/* The files stay open: opening one costs several times as much as reading it. */
static bool open_files(Probe *probe, Error *error)
{
    const char *folder = probe->address->cgroup;
    int version = cgroup_version(folder, error);
    if (!version || !device_resolve(probe->address->device, true, &probe->device, error) ||
        (version == 1 && !start_counting(probe, error)))
        return false;
    for (size_t i = 0; i < 2 && stat_files[version][i]; i++) {
        AUTO_FREE char *path = format_text("%s/%s", folder, stat_files[version][i]);
        probe->files[i] = open(path, O_RDONLY | O_CLOEXEC);
        if (probe->files[i] < 0)
            return fail(error, "cannot read %s: %s", path, strerror(errno));
    }
    probe->version = version;
    return true;
}

static bool read_file(const Probe *probe, size_t which, CgroupStat *stat, Error *error)
{
    AUTO(buffer_free) Buffer text = {0};
    if (!descriptor_read(probe->files[which], &text))
        return absent(error, "cgroup %s has gone", probe->address->cgroup);
    *stat = parse(probe->version, text.data, probe->device.number);
    return true;
}

static bool read_v1_bytes(Probe *probe, CgroupStat *stat, Error *error)
{
    CgroupStat bytes;
    if (stat->reads + stat->writes != probe->bytes_known_at) { /* else it has been idle */
        if (!read_file(probe, 1, &bytes, error))
            return false;
        probe->bytes_known_at = stat->reads + stat->writes;
        probe->read_bytes = bytes.reads;
        probe->write_bytes = bytes.writes;
    }
    stat->read_bytes = probe->read_bytes;
    stat->write_bytes = probe->write_bytes;
    return true;
}

bool cgroup_probe_read(Probe *probe, const DiskTable *disks, Counters *counters, Error *error)
{
    CgroupStat stat;
    if ((!probe->version && !open_files(probe, error)) || !read_file(probe, 0, &stat, error) ||
        (probe->version == 1 && !read_v1_bytes(probe, &stat, error)))
        return false;
    /* A cgroup has no latency of its own. */
    const DiskRow *disk = diskstats_find(disks, probe->device.number);
    if (!disk)
        return absent(error, "device %s has gone", probe->device.name.text);
    *counters = disk->counters;
    counters->wait_is_device = true;
    counters->at_s = monotonic_seconds();
    counters->reads = stat.reads;
    counters->writes = stat.writes;
    counters->read_bytes = stat.read_bytes;
    counters->write_bytes = stat.write_bytes;
    probe->other_requests = stat.other_requests;
    return true;
}
