/* /proc/diskstats: every block device's counters. Time spent in a cgroup's throttle is not there.
 */
#pragma once

#include "collectors/counters.h"
#include "common/host/device.h"

typedef struct {
    Device device;
    Counters counters;
} DiskRow;

typedef struct {
    DiskRow *rows;
    size_t count;
} DiskTable;

/* Empty if the file cannot be read. */
DiskTable diskstats_read(void);
/* A line that it cannot read is passed over, and so are columns after the eleventh. */
DiskTable diskstats_parse(const char *text, double at_s);
const DiskRow *diskstats_find(const DiskTable *table, dev_t number); /* or NULL */
void diskstats_free(DiskTable *table);
