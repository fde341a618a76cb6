/* A gate's settings. docs/gate.md has the format. */
#pragma once

#include "actuators/gate/scheduler.h"
#include "actuators/gate/store.h"
#include "common/names.h"

typedef struct {
    char *name;
    Location location;
    DeviceTraits device;
    double reserved; /* by its volumes */
} GatePoolSettings;

typedef struct {
    char *name;
    size_t pool; /* where it is, which a move may have changed since the file was written */
    Controls controls;
} VolumeSettings;

typedef struct {
    char *state_dir;
    GatePoolSettings *pools;
    VolumeSettings *volumes;
    size_t pool_count, volume_count;
    Names pool_names, volume_names; /* a NameId is the index */
    Names files;                    /* of the volumes, by device and inode */
    json_t *moves;                  /* the journal's */
} GateSettings;

/* It also sees that the folders and files are there. On failure `settings` is still to be freed. */
bool gate_settings_load(const char *path, GateSettings *settings, Error *error);
void gate_settings_free(GateSettings *settings);
