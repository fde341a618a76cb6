/* Reads one workload's counters, from whichever backend its address has. */
#pragma once

#include "collectors/diskstats.h"
#include "common/host/address.h"

typedef struct GateReading GateReading;

/* Starts with only the address set. */
typedef struct {
    const Address *address;
    unsigned epoch;
    /* What the last reading found out. */
    Device device;     /* device, cgroup: what the address came to; its number is 0 until then */
    char *file;        /* qemu, libvirt, gate: what backs the disk now, or NULL */
    double used_bytes; /* of that file, or NaN */
    double other_requests; /* cgroup: its total on other devices */
    /* gate: its pool; and since the reading before, its mean requests outstanding, and the share of
     * its requests that took their connection's last thread. */
    char *pool;
    double demand, crowded_share;
    bool is_failing;
    GateReading *reading; /* gate.c's own */
    /* cgroup.c's own. */
    int version, files[2];
    double bytes_known_at, read_bytes, write_bytes;
} Probe;

typedef bool ProbeRead(Probe *probe, const DiskTable *disks, Counters *counters, Error *error);

/* After a failure, the next reading is of a new epoch. */
ProbeRead probe_read;
void probe_close(Probe *probe);

/* One in the file of each source. */
ProbeRead device_probe_read, cgroup_probe_read, qemu_probe_read, libvirt_probe_read,
    gate_probe_read;
