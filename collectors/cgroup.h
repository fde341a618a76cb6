/* cgroup v2's io.stat and v1's blkio files. Both count a cgroup with its children. */
#pragma once

#include "collectors/counters.h"
#include "common/host/device.h"

typedef struct {
    double reads, writes, read_bytes, write_bytes; /* on the device asked about */
    double other_requests;
    dev_t busiest; /* of all devices; 0 if there is none */
    double busiest_requests;
    bool listed; /* the device asked about has a line */
} CgroupStat;

/* A line that cannot be read is passed over. */
CgroupStat io_stat_parse(const char *text, dev_t device);
/* Gives requests or bytes, as the file has, in `reads` and `writes`. */
CgroupStat blkio_stat_parse(const char *text, dev_t device);

/* Reads a cgroup's requests once. */
bool cgroup_stat_read(const char *folder, dev_t device, CgroupStat *stat, Error *error);
