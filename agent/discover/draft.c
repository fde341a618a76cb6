/* Writes what was discovered as the agent's settings, and as the matching part of a site. */
#include <errno.h>
#include <math.h>
#include <string.h>
#include <unistd.h>

#include "agent/discover/discover.h"
#include "common/files.h"
#include "common/host/address.h"
#include "common/memory.h"
#include "common/places.h"
#include "common/units.h"

/* Adds `lead` and the object's text at `key`, if it has one. A JSON string is YAML too. */
static void add_text(Buffer *out, const char *lead, const json_t *object, const char *key)
{
    AUTO_FREE char *quoted = json_get_text(object, key)
                                 ? json_dumps(json_object_get(object, key), JSON_ENCODE_ANY)
                                 : NULL;
    if (quoted)
        buffer_format(out, "%s%s", lead, quoted);
}

static void add_size(Buffer *out, const char *lead, double bytes)
{
    bool large = bytes >= 100 * GIB || fmod(bytes, GIB) == 0;
    if (bytes > 0)
        buffer_format(out, "%s%.0f%s", lead, ceil(bytes / (large ? GIB : MIB)),
                      large ? "GiB" : "MiB");
}

static void add_watched(Buffer *out, const json_t *workload)
{
    bool is_guest = json_object_get(workload, "disk");
    add_text(out, "\n  - name: ", workload, "name");
    add_text(out, "\n    cgroup: ", workload, "cgroup");
    add_text(out, "\n    device: ", workload, "device");
    bool is_gated = text_equal(json_get_text(workload, "backend"), backend_names[BACKEND_GATE]);
    add_text(out, is_gated ? "\n    gate: {socket: " : "\n    qemu: {socket: ", workload, "socket");
    add_text(out, "\n    libvirt: {domain: ", workload, "domain");
    add_text(out, is_gated ? ", volume: " : ", disk: ", workload, "disk");
    if (!text_equal(json_get_text(workload, "uri"), DEFAULT_LIBVIRT_URI))
        add_text(out, ", uri: ", workload, "uri");
    buffer_add(out, is_guest ? "}\n    allow: []    # or [throttle, migrate]"
                             : "\n    allow: []    # or [throttle]");
}

static void draft_settings(const json_t *found, Buffer *out)
{
    size_t index;
    const json_t *item;
    buffer_add(
        out,
        "# The agent only watches a workload until its \"allow\" says more. See docs/agent.md.\n"
        "format: 1\nserver: http://" DEFAULT_LISTEN "\n"
        "token_file: agent.token    # from \"headroom enroll HOST\"\n\n"
        "# A guest can be moved to any pool that has a directory here.\npools:");
    json_array_foreach (json_object_get(found, "pools"), index, item) {
        add_text(out, "\n  - {name: ", item, "name");
        add_text(out, ", device: ", item, "device");
        add_text(out, ", directory: ", item, "directory");
        add_text(out, ", gate: ", item, "gate");
        buffer_add(out, "}");
    }
    buffer_add(out, "\n\nworkloads:");
    json_array_foreach (json_object_get(found, "workloads"), index, item)
        add_watched(out, item);
    buffer_add(out, "\n");
}

static void draft_site(const json_t *found, Buffer *out)
{
    size_t index;
    const json_t *item;
    bool any_unplaced = false;
    buffer_add(out,
               "# This host's part of the site. Names must match the agent's. See docs/site.md.\n"
               "format: 1\n\n# Disks that share an array are one pool.\npools:");
    json_array_foreach (json_object_get(found, "pools"), index, item) {
        add_text(out, "\n  - {name: ", item, "name");
        add_size(out, ", capacity: ", json_get_figure(item, "capacity_bytes"));
        buffer_add(out, "}");
    }
    json_array_foreach (json_object_get(found, "workloads"), index, item)
        any_unplaced |= !json_get_text(item, "pool");
    if (any_unplaced)
        buffer_add(
            out, "\n  - {name: elsewhere}    # for disks that are no file or device of this host");
    buffer_add(out, "\n\n# The goals are only a start: set each, and give what matters more a "
                    "priority above 1.\n"
                    "workloads:");
    json_array_foreach (json_object_get(found, "workloads"), index, item) {
        add_text(out, "\n  - {name: ", item, "name");
        add_text(out, ", pool: ", item, "pool");
        buffer_add(out, json_get_text(item, "pool") ? "" : ", pool: elsewhere");
        add_size(out, ", size: ", json_get_figure(item, "bytes"));
        buffer_add(out, ", slo: {latency: 20ms}}");
    }
    buffer_add(out, "\n");
}

bool draft_write(const json_t *found, const char *folder, Error *error)
{
    AUTO_FREE char *settings_path = format_text("%s/agent.yaml", folder);
    AUTO_FREE char *site_path = format_text("%s/site.yaml", folder);
    AUTO(buffer_free) Buffer settings = {0};
    AUTO(buffer_free) Buffer site = {0};
    const char *note = json_string_value(json_array_get(json_object_get(found, "notes"), 0));
    if (!json_array_size(json_object_get(found, "workloads")))
        return fail(error, "no workload was found, so there is nothing to draft") ||
               (note && hint(error, "%s", note));
    if (access(settings_path, F_OK) == 0 || access(site_path, F_OK) == 0) {
        error_set(error, ERROR_BAD_INPUT, "%s is already there",
                  access(site_path, F_OK) == 0 ? site_path : settings_path);
        return hint(error, "draft into another folder, and copy over what is new");
    }
    if (!make_folders(folder))
        return fail(error, "cannot create %s: %s", folder, strerror(errno));
    draft_settings(found, &settings);
    draft_site(found, &site);
    if (!file_replace(settings_path, settings.data, settings.length, true, error))
        return false;
    if (file_replace(site_path, site.data, site.length, true, error))
        return true;
    unlink(settings_path);
    return false;
}
