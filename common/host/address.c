#include "common/host/address.h"

#include "common/memory.h"

const char *const backend_names[BACKEND_COUNT] = {"hook",    "device", "cgroup",   "qemu",
                                                  "libvirt", "gate",   "gate pool"};

json_t *address_to_json(const Address *address)
{
    return json_pack("{s:s, s:s*, s:s*, s:s*, s:s*, s:s*, s:s*}", "backend",
                     backend_names[address->backend], "device", address->device, "cgroup",
                     address->cgroup, "socket", address->socket, "uri", address->uri, "domain",
                     address->domain, "disk", address->disk);
}

Address address_from_json(const json_t *json)
{
    Address address = {.backend = BACKEND_COUNT - 1,
                       .device = copy_text(json_get_text(json, "device")),
                       .cgroup = copy_text(json_get_text(json, "cgroup")),
                       .socket = copy_text(json_get_text(json, "socket")),
                       .uri = copy_text(json_get_text(json, "uri")),
                       .domain = copy_text(json_get_text(json, "domain")),
                       .disk = copy_text(json_get_text(json, "disk"))};
    while (address.backend &&
           !text_equal(backend_names[address.backend], json_get_text(json, "backend")))
        address.backend--;
    return address;
}

void address_free(Address *address)
{
    free(address->device);
    free(address->cgroup);
    free(address->socket);
    free(address->uri);
    free(address->domain);
    free(address->disk);
    *address = (Address){0};
}

json_t *hook_to_json(const Hook *hook)
{
    return json_pack("{s:o, s:o}", "run", json_sentences(&hook->argv), "timeout_seconds",
                     json_figure(hook->timeout_s));
}

Hook hook_from_json(const json_t *json)
{
    Hook hook = {.timeout_s = json_get_figure(json, "timeout_seconds")};
    json_get_sentences(json, "run", &hook.argv);
    return hook;
}

void hook_free(Hook *hook)
{
    sentences_free(&hook->argv);
}
