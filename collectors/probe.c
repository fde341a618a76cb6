#include "collectors/probe.h"

#include <math.h>
#include <unistd.h>

#include "common/memory.h"

static ProbeRead *const readers[BACKEND_COUNT] = {
    [BACKEND_DEVICE] = device_probe_read, [BACKEND_CGROUP] = cgroup_probe_read,
    [BACKEND_QEMU] = qemu_probe_read,     [BACKEND_LIBVIRT] = libvirt_probe_read,
    [BACKEND_GATE] = gate_probe_read,     [BACKEND_GATE_POOL] = gate_probe_read,
};

bool probe_read(Probe *probe, const DiskTable *disks, Counters *counters, Error *error)
{
    ProbeRead *read = readers[probe->address->backend];
    *counters = (Counters){0};
    probe->used_bytes = NAN;
    if (read ? read(probe, disks, counters, error) : fail(error, "it has nothing to measure")) {
        counters->epoch = probe->epoch;
        return true;
    }
    probe_close(probe);
    return false;
}

void probe_close(Probe *probe)
{
    for (size_t i = 0; i < COUNT_OF(probe->files); i++)
        if (probe->files[i] > 0)
            close(probe->files[i]);
    free(probe->file);
    free(probe->pool);
    free(probe->reading);
    *probe = (Probe){.address = probe->address, .epoch = probe->epoch + 1, .used_bytes = NAN};
}
