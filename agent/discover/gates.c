/* A gate's volumes and pools, which keep the names that the gate gives them. */
#include <sys/stat.h>

#include "agent/discover/findings.h"
#include "common/host/gate.h"
#include "common/memory.h"

static void add_pool(Findings *findings, const char *socket, const json_t *pool)
{
    const char *name = json_get_text(pool, "name"), *directory = json_get_text(pool, "directory");
    json_t *found = json_pack("{s:s?, s:s*}", "name", name, "directory", directory);
    json_put_text(found, "gate", socket);
    if (directory)
        json_put_figure(found, "capacity_bytes", filesystem_bytes(directory));
    json_object_set_new(findings->pools, name, found);
}

void find_gate_volumes(Findings *findings, const char *path)
{
    Error error;
    AUTO_FREE char *socket = gate_find_socket(path, &error);
    AUTO_JSON json_t *status = socket ? gate_call(socket, "status", NULL, &error) : NULL;
    size_t index;
    const json_t *item;
    if (!status)
        sentences_add(&findings->notes, "%s.", error.message);
    json_array_foreach (json_object_get(status, "pools"), index, item)
        add_pool(findings, socket, item);
    json_array_foreach (json_object_get(status, "volumes"), index, item) {
        AUTO_FREE char *name = copy_text(json_get_text(item, "name"));
        json_t *workload =
            findings_add(findings, name,
                         &(Address){.backend = BACKEND_GATE, .socket = socket, .disk = name}, NULL);
        const char *file = json_get_text(item, "file");
        struct stat about;
        json_put_text(workload, "pool", json_get_text(item, "pool"));
        json_put_figure(workload, "bytes",
                        file && stat(file, &about) == 0 && about.st_size
                            ? (double)about.st_size
                            : json_get_figure(item, "bytes"));
    }
}
