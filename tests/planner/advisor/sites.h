/* Pieces of small sites whose right answers can be worked out by hand. */
#pragma once

#include "tests/planner/fixture.h"

/* With IO, 1,000 IOPS fill it: a 10 ms goal holds up to 800 IOPS, and a 20 ms goal up to 900. */
#define SPEC "spec: {latency: 2ms, read_iops: 2000, write_iops: 2000, bandwidth: 100MB/s}"
#define FAST_SPEC "spec: {latency: 2ms, read_iops: 20000, write_iops: 20000, bandwidth: 1GB/s}"
#define IO "io: {size: 50kB, read: 1, sequential: 0}"

#define ONE_POOL "margin: 0\npools:\n- {name: p, capacity: 1TB, " SPEC "}\n"
#define TWO_POOLS ONE_POOL "- {name: q, capacity: 1TB, " SPEC "}\n"

/* `keys` has at least its demand. */
#define TENANT(name, pool, worth, keys)                                                            \
    "- {name: " name ", pool: " pool ", slo: {latency: 10ms}, " IO                                 \
    ", utility: {met: {linear: " worth "}}, " keys "}\n"
#define STEADY(iops) "demand: {iops: " iops "}"
