/* Looks at this host for what could be watched. It only reads. */
#pragma once

#include "common/json.h"

/* With all empty, it looks everywhere. Otherwise only where they say. */
typedef struct {
    const char *cgroups; /* a folder */
    const char *libvirt; /* a URI */
    Sentences sockets;   /* of QMP */
    Sentences gates;     /* their settings files, or control sockets */
} Places;

/*
 * {disks: [{name, bytes, requests, mounts}], pools: [{name, device, directory, capacity_bytes}],
 * workloads: [{name, pool, requests, bytes, and the keys of its address}], notes}
 */
json_t *discover(const Places *places);

/* Writes agent.yaml and site.yaml into the folder. It replaces neither. */
bool draft_write(const json_t *found, const char *folder, Error *error);
