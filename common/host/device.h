/* Block devices, by whatever name a person gives them. */
#pragma once

#include <sys/types.h>

#include "common/error.h"
#include "common/text.h"

typedef struct {
    dev_t number;
    Phrase name; /* the kernel's, such as "sdb" or "dm-3" */
} Device;

/*
 * From "sdb", "8:16", a path under /dev, or any file or folder that is stored on it. cgroups know
 * only whole disks, so with `whole` a partition gives its disk.
 */
bool device_resolve(const char *text, bool whole, Device *device, Error *error);
Phrase device_number_text(dev_t number); /* "8:16" */
/* Reads "8:16" at `*at`, and moves past it. */
bool device_number_take(const char **at, dev_t *number);
