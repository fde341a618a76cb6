/* A guest's disk, over QMP. QEMU's latency includes the time spent in its throttle. */
#include "collectors/probe.h"
#include "common/host/qmp.h"
#include "common/memory.h"
#include "common/threads.h"

bool qemu_probe_read(Probe *probe, const DiskTable *disks, Counters *counters, Error *error)
{
    (void)disks;
    const Address *address = probe->address;
    AUTO(qmp_close) Qmp qmp = {0};
    if (!qmp_open(&qmp, address->socket, error))
        return false;
    AUTO_JSON json_t *disk = qmp_query_disk(&qmp, "query-block", address->disk, error);
    AUTO_JSON json_t *entry =
        disk ? qmp_query_disk(&qmp, "query-blockstats", address->disk, error) : NULL;
    if (!entry)
        return false;
    const json_t *stats = json_object_get(entry, "stats");
    *counters = (Counters){.at_s = monotonic_seconds(),
                           .reads = json_get_figure(stats, "rd_operations"),
                           .writes = json_get_figure(stats, "wr_operations"),
                           .read_bytes = json_get_figure(stats, "rd_bytes"),
                           .write_bytes = json_get_figure(stats, "wr_bytes"),
                           .read_wait_ms = json_get_figure(stats, "rd_total_time_ns") / 1e6,
                           .write_wait_ms = json_get_figure(stats, "wr_total_time_ns") / 1e6,
                           .wait_has_throttle = true};
    counters->timed = counters->reads + counters->writes;
    free(probe->file);
    probe->file = qmp_disk_file(&qmp, disk);
    probe->used_bytes =
        json_get_figure(json_object_get(json_object_get(disk, "inserted"), "image"), "actual-size");
    return true;
}
