/* One entry of the settings' "workloads". */
#include <string.h>

#include "actuators/move.h"
#include "actuators/throttler.h"
#include "agent/settings_values.h"
#include "common/host/cgroup.h"
#include "common/memory.h"

/* A throttle hook holds up the agent's loop. A move's runs beside it. */
enum { THROTTLE_TIMEOUT_S = 10, MIGRATE_TIMEOUT_S = DAY };

static bool claim_backend(Document *document, Node *node, Address *address, Backend backend)
{
    if (address->backend && !(address->backend == BACKEND_DEVICE && backend == BACKEND_CGROUP))
        return node_fail(document, node, "a workload cannot have both \"%s\" and \"%s\"",
                         backend_names[address->backend], backend_names[backend]);
    address->backend = backend;
    return true;
}

static bool read_device(Document *document, Node *node, void *into)
{
    Address *address = into;
    return claim_backend(document, node, address, BACKEND_DEVICE) &&
           read_text(document, node, &address->device);
}

static bool read_cgroup(Document *document, Node *node, void *into)
{
    Address *address = into;
    const char *text = node_text(document, node);
    if (!text)
        return false;
    if (!address->device) {
        (void)node_fail(document, node, "a cgroup needs a \"device\"");
        return hint(document->error, "name the disk that its data is on, or a folder on that disk");
    }
    /* Other tools print a cgroup with a slash in front, which there means the hierarchy's root. */
    AUTO_FREE char *root = text_starts_with(text, "/sys/") ? NULL : cgroup_io_root();
    address->cgroup = root ? format_text("%s/%s", root, text + strspn(text, "/")) : copy_text(text);
    for (size_t end = strlen(address->cgroup); address->cgroup[end - 1] == '/'; end--)
        address->cgroup[end - 1] = '\0';
    return claim_backend(document, node, address, BACKEND_CGROUP);
}

static bool read_qemu(Document *document, Node *node, void *into)
{
    static const Key keys[] = {{"socket", read_file_path, offsetof(Address, socket), true},
                               {"disk", read_text, offsetof(Address, disk), true},
                               {0}};
    return claim_backend(document, node, into, BACKEND_QEMU) &&
           read_mapping(document, node, "a qemu disk", keys, into);
}

static bool read_libvirt(Document *document, Node *node, void *into)
{
    static const Key keys[] = {{"domain", read_text, offsetof(Address, domain), true},
                               {"disk", read_text, offsetof(Address, disk), true},
                               {"uri", read_text, offsetof(Address, uri), false},
                               {0}};
    Address *address = into;
    if (!claim_backend(document, node, address, BACKEND_LIBVIRT) ||
        !read_mapping(document, node, "a libvirt disk", keys, address))
        return false;
    address->uri = address->uri ? address->uri : copy_text(DEFAULT_LIBVIRT_URI);
    return true;
}

static bool read_gate(Document *document, Node *node, void *into)
{
    static const Key keys[] = {{"socket", read_file_path, offsetof(Address, socket), true},
                               {"volume", read_name, offsetof(Address, disk), true},
                               {0}};
    return claim_backend(document, node, into, BACKEND_GATE) &&
           read_mapping(document, node, "a gate's volume", keys, into);
}

static bool read_hooks(Document *document, Node *node, void *into)
{
    static const Key keys[] = {
        {"throttle", read_hook, offsetof(WorkloadSettings, throttle_hook), false},
        {"migrate", read_hook, offsetof(WorkloadSettings, migrate_hook), false},
        {0}};
    WorkloadSettings *workload = into;
    bool read = read_mapping(document, node, "the hooks", keys, workload);
    workload->may_throttle = workload->throttle_hook.argv.count > 0;
    workload->may_migrate = workload->migrate_hook.argv.count > 0;
    return read;
}

static bool read_permission(Document *document, Node *node, void *into)
{
    WorkloadSettings *workload = into;
    const char *word = node_text(document, node);
    if (!word)
        return false;
    bool throttle = strcasecmp(word, "throttle") == 0, able;
    if (throttle) {
        workload->may_throttle = true;
        able = throttler_for(&(Throttled){NULL, &workload->address, &workload->throttle_hook});
    } else if (strcasecmp(word, "migrate") == 0) {
        workload->may_migrate = true;
        able = address_can_move(&workload->address) || workload->migrate_hook.argv.count;
    } else {
        (void)node_fail(document, node, "\"%s\" is not something to allow", word);
        return hint(document->error, "allow \"throttle\", \"migrate\" or both");
    }
    if (able)
        return true;
    (void)node_fail(document, node, "workload \"%s\" allows %s, and nothing here can do that",
                    workload->name, word);
    return hint(document->error, "it needs %s\"qemu\", \"libvirt\", \"gate\" or a hook",
                throttle ? "\"cgroup\", " : "");
}

static bool read_allow(Document *document, Node *node, void *workload)
{
    return read_items(document, node, read_permission, workload);
}

bool read_workload_settings(Document *document, Node *node, void *into)
{
    static const Key keys[] = {
        {"name", read_name, offsetof(WorkloadSettings, name), true},
        {"device", read_device, offsetof(WorkloadSettings, address), false},
        {"cgroup", read_cgroup, offsetof(WorkloadSettings, address), false},
        {"qemu", read_qemu, offsetof(WorkloadSettings, address), false},
        {"libvirt", read_libvirt, offsetof(WorkloadSettings, address), false},
        {"gate", read_gate, offsetof(WorkloadSettings, address), false},
        {"space", read_file_path, offsetof(WorkloadSettings, space), false},
        {"hooks", read_hooks, 0, false},
        {"allow", read_allow, 0, false},
        {0}};
    Settings *settings = into;
    PUSH(settings->workloads, settings->workload_count,
         (WorkloadSettings){.throttle_hook.timeout_s = THROTTLE_TIMEOUT_S,
                            .migrate_hook.timeout_s = MIGRATE_TIMEOUT_S});
    WorkloadSettings *workload = &settings->workloads[settings->workload_count - 1];
    if (!read_mapping(document, node, "a workload", keys, workload) ||
        !claim_once(document, node, &settings->workload_names, workload->name))
        return false;
    if (workload->address.backend || workload->may_throttle || workload->may_migrate)
        return true;
    (void)node_fail(document, node, "workload \"%s\" does not say where it is", workload->name);
    return hint(document->error,
                "give it \"device\", \"cgroup\", \"qemu\", \"libvirt\", \"gate\" or \"hooks\"");
}
