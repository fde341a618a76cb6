/* The ways to limit a workload's IOPS. Each is one file and one row in throttler.c. */
#pragma once

#include <sys/types.h>

#include "common/host/address.h"

#define BINDING_SHARE 0.9 /* of a limit: from this rate on, it counts as binding */

typedef enum { LIMIT_TOTAL, LIMIT_READS, LIMIT_WRITES, LIMIT_KINDS } LimitKind;

/* Whole IOPS. Here 0 is no limit, and each backend spells that in its own way. */
typedef struct {
    double iops[LIMIT_KINDS];
} Limits;

/* What is limited. A hook, if there is one, stands in for the address's own backend. */
typedef struct {
    const char *workload;
    const Address *address;
    const Hook *hook;
} Throttled;

typedef struct {
    bool (*get)(const Throttled *what, Limits *limits, Error *error);
    /* Leaves all else, such as limits on bytes, as it is. */
    bool (*set)(const Throttled *what, const Limits *limits, Error *error);
    bool has_total;
    double least; /* the lowest limit that it takes */
} Throttler;

extern const Throttler cgroup_throttler, qemu_throttler, libvirt_throttler, gate_throttler,
    hook_throttler;

/* What follows `key` on the device's line of io.max or blkio.throttle. No line, or "max", is 0. */
double cgroup_limit_in(const char *text, dev_t device, const char *key);

/* NULL if nothing can limit it. */
const Throttler *throttler_for(const Throttled *what);

bool limits_equal(const Limits *a, const Limits *b);
/* The most IOPS that they let through in all; 0 if there is no such bound. */
double limits_total(const Limits *limits);
bool limits_bind(const Limits *limits, double read_iops, double write_iops);
/*
 * Limits that hold a workload to `iops`, and are nowhere looser than `own`, the administrator's.
 * Where there can be no total, it is split by the workload's share of reads.
 */
Limits limits_for(const Throttler *throttler, const Limits *own, double iops, double read_share);
/*
 * A workload that waits for each request stalls whenever either half of a split limit runs out, and
 * so gets less than their sum. This gives the next factor to ask with, from the share of the wanted
 * rate that the last one achieved.
 */
double split_factor_after(double factor, double achieved_share);
