/* What the parts of discovery add to. */
#pragma once

#include "agent/discover/discover.h"
#include "common/host/address.h"
#include "common/host/device.h"
#include "common/names.h"

typedef struct {
    json_t *pools, *workloads;
    Names names; /* of the workloads */
    Sentences notes;
} Findings;

/* `storage` is a device, a guest's file, or NULL. The name is made unique. */
json_t *findings_add(Findings *findings, const char *name, const Address *address,
                     const char *storage);

double filesystem_bytes(const char *path);

void find_gate_volumes(Findings *findings, const char *path);
void find_cgroups(Findings *findings, const char *root);
void find_libvirt_guests(Findings *findings, const char *uri);
void find_qemu_disks(Findings *findings, const char *socket);
/* Those that no libvirt holds, by their command lines. */
void find_qemu_guests(Findings *findings);
/* From "-qmp unix:PATH" in words that each end in a NUL; to be freed, or NULL. */
char *qmp_socket_in(const Buffer *command_line);
