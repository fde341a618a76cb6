/* cgroup v2's io.max and v1's blkio.throttle. Both limit reads and writes apart, with no total. */
#include <ctype.h>
#include <string.h>

#include "actuators/throttler.h"
#include "common/files.h"
#include "common/host/cgroup.h"
#include "common/host/device.h"
#include "common/memory.h"

static const struct {
    const char *v1_file, *v2_key;
} spellings[LIMIT_KINDS] = {
    [LIMIT_READS] = {"blkio.throttle.read_iops_device", "riops="},
    [LIMIT_WRITES] = {"blkio.throttle.write_iops_device", "wiops="},
};

static char *file_for(const Address *address, int version, LimitKind kind)
{
    return format_text("%s/%s", address->cgroup, version == 2 ? "io.max" : spellings[kind].v1_file);
}

double cgroup_limit_in(const char *text, dev_t device, const char *key)
{
    for (const char *at = text; *at; at = text_next_line(at)) {
        dev_t named;
        const char *value =
            device_number_take(&at, &named) && named == device ? strstr(at, key) : NULL;
        if (!value || value >= text_next_line(at))
            continue;
        value += strlen(key);
        /* strtoull alone would skip to the next line, or take a sign. */
        return isdigit((unsigned char)*value) ? (double)strtoull(value, NULL, 10) : 0;
    }
    return 0;
}

static bool get(const Throttled *what, Limits *limits, Error *error)
{
    int version = cgroup_version(what->address->cgroup, error);
    Device device;
    if (!version || !device_resolve(what->address->device, true, &device, error))
        return false;
    *limits = (Limits){0};
    for (LimitKind kind = LIMIT_READS; kind < LIMIT_KINDS; kind++) {
        AUTO_FREE char *path = file_for(what->address, version, kind);
        AUTO(buffer_free) Buffer text = {0};
        if (!file_read(path, &text, error))
            return false;
        limits->iops[kind] =
            cgroup_limit_in(text.data, device.number, version == 2 ? spellings[kind].v2_key : " ");
    }
    return true;
}

static bool set(const Throttled *what, const Limits *limits, Error *error)
{
    int version = cgroup_version(what->address->cgroup, error);
    Device device;
    if (!version || !device_resolve(what->address->device, true, &device, error))
        return false;
    for (LimitKind kind = LIMIT_READS; kind < LIMIT_KINDS; kind++) {
        AUTO_FREE char *path = file_for(what->address, version, kind);
        Phrase value = version == 2 && limits->iops[kind] == 0 ? phrase("max")
                                                               : phrase("%.0f", limits->iops[kind]);
        Phrase line = phrase("%s %s%s", device_number_text(device.number).text,
                             version == 2 ? spellings[kind].v2_key : "", value.text);
        if (!file_poke(path, line.text, error))
            return false;
    }
    return true;
}

/* v2 refuses a limit of 1. */
const Throttler cgroup_throttler = {get, set, .has_total = false, .least = 2};
