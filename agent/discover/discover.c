#include <math.h>
#include <mntent.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "agent/discover/findings.h"
#include "collectors/diskstats.h"
#include "common/files.h"
#include "common/host/cgroup.h"
#include "common/memory.h"

static double device_bytes(const Device *device)
{
    AUTO(buffer_free) Buffer sectors = {0};
    Phrase path = phrase("/sys/dev/block/%s/size", device_number_text(device->number).text);
    return file_read(path.text, &sectors, &(Error){0}) ? 512 * strtod(sectors.data, NULL) : NAN;
}

double filesystem_bytes(const char *path)
{
    struct statvfs system;
    return statvfs(path, &system) == 0 ? (double)system.f_blocks * (double)system.f_frsize : NAN;
}

/* Files on one device share a pool. So do files in one folder that is on none, as with NFS. */
static const char *pool_for(Findings *findings, const char *storage)
{
    struct stat status;
    bool is_file = storage[0] == '/' && stat(storage, &status) == 0 && S_ISREG(status.st_mode);
    AUTO_FREE char *folder =
        is_file ? format_text("%.*s", (int)(path_name(storage) - storage - 1), storage) : NULL;
    Device device;
    bool on_device = device_resolve(storage, true, &device, &(Error){0});
    if (!on_device && !folder)
        return NULL;
    const char *key = on_device ? device.name.text : folder;
    json_t *pool = json_object_get(findings->pools, key);
    if (!pool) {
        pool = json_object();
        json_put_text(pool, "name", key);
        json_put_text(pool, "device", on_device ? device.name.text : NULL);
        json_put_figure(pool, "capacity_bytes",
                        folder ? filesystem_bytes(folder) : device_bytes(&device));
        json_object_set_new_nocheck(findings->pools, key, pool);
    }
    if (folder && !json_object_get(pool, "directory"))
        json_put_text(pool, "directory", folder);
    return json_get_text(pool, "name");
}

json_t *findings_add(Findings *findings, const char *name, const Address *address,
                     const char *storage)
{
    AUTO_FREE char *unique = format_text("%.150s", name);
    text_make_printable(unique);
    size_t length = strlen(unique);
    for (int copy = 2; names_find(&findings->names, unique) != NO_NAME; copy++) {
        AUTO_FREE char *taken = unique;
        unique = format_text("%.*s-%d", (int)length, taken, copy);
    }
    names_add(&findings->names, unique);
    json_t *workload = address_to_json(address);
    json_put_text(workload, "name", unique);
    json_put_text(workload, "pool", storage ? pool_for(findings, storage) : NULL);
    json_array_append_new(findings->workloads, workload);
    return workload;
}

static json_t *mounts_on(dev_t disk)
{
    json_t *mounts = json_array();
    char line[4096];
    FILE *table = setmntent("/proc/self/mounts", "re");
    for (struct mntent entry; table && getmntent_r(table, &entry, line, sizeof line);) {
        Device device;
        if (text_starts_with(entry.mnt_fsname, "/dev/") &&
            device_resolve(entry.mnt_fsname, true, &device, &(Error){0}) && device.number == disk)
            json_array_append_new(mounts, json_string(entry.mnt_dir));
    }
    if (table)
        endmntent(table);
    return mounts;
}

static json_t *find_disks(void)
{
    AUTO(diskstats_free) DiskTable table = diskstats_read();
    json_t *disks = json_array();
    for (const DiskRow *row = table.rows; row < table.rows + table.count; row++) {
        Device whole;
        if (device_resolve(device_number_text(row->device.number).text, true, &whole,
                           &(Error){0}) &&
            whole.number == row->device.number && device_bytes(&whole) > 0)
            json_array_append_new(disks, json_pack("{s:s, s:o, s:o, s:o}", "name", whole.name.text,
                                                   "bytes", json_figure(device_bytes(&whole)),
                                                   "requests", json_figure(row->counters.timed),
                                                   "mounts", mounts_on(whole.number)));
    }
    return disks;
}

static void look_everywhere(Findings *findings)
{
    AUTO_FREE char *root = cgroup_io_root();
    find_cgroups(findings, root);
    if (access("/run/libvirt/libvirt-sock", F_OK) == 0 ||
        access("/run/libvirt/virtqemud-sock", F_OK) == 0)
        find_libvirt_guests(findings, DEFAULT_LIBVIRT_URI);
    find_qemu_guests(findings);
}

json_t *discover(const Places *places)
{
    Findings findings = {.pools = json_object(), .workloads = json_array()};
    if (!places->cgroups && !places->libvirt && !places->sockets.count && !places->gates.count)
        look_everywhere(&findings);
    if (places->cgroups)
        find_cgroups(&findings, places->cgroups);
    if (places->libvirt)
        find_libvirt_guests(&findings, places->libvirt);
    for (size_t i = 0; i < places->sockets.count; i++)
        find_qemu_disks(&findings, places->sockets.items[i]);
    for (size_t i = 0; i < places->gates.count; i++)
        find_gate_volumes(&findings, places->gates.items[i]);
    json_t *pools = json_array(), *pool;
    const char *key;
    json_object_foreach (findings.pools, key, pool)
        json_array_append(pools, pool);
    json_t *found =
        json_pack("{s:o, s:o, s:o, s:o}", "disks", find_disks(), "pools", pools, "workloads",
                  findings.workloads, "notes", json_sentences(&findings.notes));
    json_decref(findings.pools);
    names_free(&findings.names);
    sentences_free(&findings.notes);
    return found;
}
