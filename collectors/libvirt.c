/* A guest's disk, through libvirt. The counters are QEMU's, so latency includes its throttle. */
#include "common/host/libvirt.h"

#include <math.h>

#include "collectors/probe.h"
#include "common/memory.h"
#include "common/threads.h"

enum { MOST_PARAMETERS = 16 }; /* the most that the daemon accepts */

bool libvirt_probe_read(Probe *probe, const DiskTable *disks, Counters *counters, Error *error)
{
    (void)disks;
    const Address *address = probe->address;
    AUTO_DOMAIN virDomainPtr domain = libvirt_domain(address, error);
    AUTO(domain_disk_free) DomainDisk disk = {0};
    virTypedParameter stats[MOST_PARAMETERS];
    int count = MOST_PARAMETERS;
    if (!domain || !libvirt_live_disk(domain, address, &disk, error))
        return false;
    if (virt.DomainBlockStatsFlags(domain, address->disk, stats, &count, 0) != 0)
        return libvirt_fail(address, error);
    *counters = (Counters){.at_s = monotonic_seconds(),
                           .reads = libvirt_figure(stats, count, "rd_operations"),
                           .writes = libvirt_figure(stats, count, "wr_operations"),
                           .read_bytes = libvirt_figure(stats, count, "rd_bytes"),
                           .write_bytes = libvirt_figure(stats, count, "wr_bytes"),
                           .read_wait_ms = libvirt_figure(stats, count, "rd_total_times") / 1e6,
                           .write_wait_ms = libvirt_figure(stats, count, "wr_total_times") / 1e6,
                           .wait_has_throttle = true};
    counters->timed = counters->reads + counters->writes;
    virt.TypedParamsClear(stats, count);
    virDomainBlockInfo space;
    if (virt.DomainGetBlockInfo(domain, address->disk, &space, 0) == 0)
        probe->used_bytes = (double)space.allocation;
    free(probe->file);
    probe->file = disk.file ? realpath(disk.file, NULL) : NULL;
    return true;
}
