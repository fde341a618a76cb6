/* Where a workload's I/O is on this host. Only the agent's own settings ever give one. */
#pragma once

#include "common/json.h"

#define DEFAULT_LIBVIRT_URI "qemu:///system"

typedef enum {
    BACKEND_NONE, /* only hooks reach it */
    BACKEND_DEVICE,
    BACKEND_CGROUP,
    BACKEND_QEMU,
    BACKEND_LIBVIRT,
    BACKEND_GATE,
    BACKEND_GATE_POOL,
    BACKEND_COUNT
} Backend;

extern const char *const backend_names[BACKEND_COUNT];

/* What a backend does not use is NULL. */
typedef struct {
    Backend backend;
    char *device;       /* device, cgroup: see device_resolve */
    char *cgroup;       /* its folder */
    char *socket;       /* qemu: of QMP; gate: its control socket */
    char *uri, *domain; /* libvirt */
    char *disk; /* qemu: the device's or drive's id; libvirt: the target; gate: the name there */
} Address;

/* A program to run, with no shell. */
typedef struct {
    Sentences argv; /* empty if there is none */
    double timeout_s;
} Hook;

/* State files hold these whole, so that what was begun can be ended whatever the settings say. */
json_t *address_to_json(const Address *address);
Address address_from_json(const json_t *json);
void address_free(Address *address);
json_t *hook_to_json(const Hook *hook);
Hook hook_from_json(const json_t *json);
void hook_free(Hook *hook);
