/* Finds systemd's units and containers among the cgroups. */
#include <string.h>
#include <sys/stat.h>

#include "agent/discover/findings.h"
#include "collectors/cgroup.h"
#include "common/files.h"
#include "common/host/cgroup.h"
#include "common/memory.h"

enum { DEEPEST = 8, SHORT_ID = 12 };

static bool ends_with(const char *text, const char *end)
{
    return strlen(text) >= strlen(end) && text_equal(text + strlen(text) - strlen(end), end);
}

/* Guests are better watched through their hypervisor, and people's sessions come and go. */
static bool is_passed_over(const char *name)
{
    return strstr(name, "machine-qemu") || strstr(name, ".libvirt-qemu") ||
           text_equal(name, "user.slice") || text_equal(name, "init.scope") ||
           ends_with(name, ".mount") || ends_with(name, ".socket") || ends_with(name, ".swap");
}

/* Its own children are part of it. */
static bool is_unit(const char *name)
{
    return ends_with(name, ".service") || ends_with(name, ".scope") ||
           text_starts_with(name, "lxc.payload.");
}

/* "postgresql.service" is "postgresql", and "docker-LONGID.scope" is "docker-SHORTID". */
static char *workload_name(const char *name)
{
    char *plain =
        copy_text(name + (text_starts_with(name, "lxc.payload.") ? strlen("lxc.payload.") : 0));
    if (ends_with(plain, ".service") || ends_with(plain, ".scope"))
        *strrchr(plain, '.') = '\0';
    char *id = strrchr(plain, '-') ? strrchr(plain, '-') + 1 : plain;
    if (strlen(id) == 64 && strspn(id, "0123456789abcdef") == 64)
        id[SHORT_ID] = '\0';
    return plain;
}

/* False if it has made no request that the kernel counted. */
static bool add_cgroup(Findings *findings, const char *folder)
{
    CgroupStat stat;
    Device device;
    if (!cgroup_stat_read(folder, 0, &stat, &(Error){0}) || !stat.busiest ||
        !device_resolve(device_number_text(stat.busiest).text, true, &device, &(Error){0}))
        return false;
    AUTO_FREE char *name = workload_name(path_name(folder));
    Address address = {
        .backend = BACKEND_CGROUP, .cgroup = (char *)folder, .device = device.name.text};
    json_put_figure(findings_add(findings, name, &address, device.name.text), "requests",
                    stat.busiest_requests);
    return true;
}

/* Gives how many folders it has, and counts those that are left out as idle. */
static size_t walk(Findings *findings, const char *folder, int depth, size_t *idle)
{
    AUTO(sentences_free) Sentences entries = folder_list(folder, "");
    size_t folders = 0;
    for (size_t i = 0; depth < DEEPEST && i < entries.count; i++) {
        const char *path = entries.items[i], *name = path_name(path);
        struct stat status;
        if (lstat(path, &status) != 0 || !S_ISDIR(status.st_mode))
            continue;
        folders++;
        if (!is_passed_over(name) && (is_unit(name) || !walk(findings, path, depth + 1, idle)))
            *idle += !add_cgroup(findings, path);
    }
    return folders;
}

void find_cgroups(Findings *findings, const char *root)
{
    Error error;
    size_t idle = 0;
    AUTO_FREE char *folder = realpath(root, NULL);
    int version = cgroup_version(folder ? folder : root, &error);
    if (!version || !folder) {
        sentences_add(&findings->notes, "%s", error.message);
        return;
    }
    walk(findings, folder, 0, &idle);
    if (idle)
        sentences_add(&findings->notes, "%zu cgroup%s with no I/O counted %s left out; %s", idle,
                      plural(idle), idle == 1 ? "is" : "are",
                      version == 1 ? "cgroup v1 may count nothing until the agent watches the disk"
                                   : "a systemd unit needs IOAccounting=yes");
}
