/* Running totals, as kernels and hypervisors keep them, and the sample between two readings. */
#pragma once

#include "common/sample.h"

typedef struct {
    double at_s;    /* by monotonic_seconds */
    unsigned epoch; /* changes when the source is known to have started again */
    double reads, writes, read_bytes, write_bytes;
    /* The time that `timed` requests took, which may be more than this workload's. */
    double timed, read_wait_ms, write_wait_ms;
    bool waits_wrap; /* at 32 bits */
    bool wait_has_throttle, wait_is_device;
    /* What only a gate knows. */
    bool has_detail;
    double sequential, device_s, queue_wait_s, held_s;
    double percentiles_ms[SAMPLE_PERCENTILES]; /* since the reading before */
} Counters;

/* Fills the sample's figures. False if a counter was reset, which leaves the interval unknown. */
bool counters_between(const Counters *before, const Counters *after, Sample *sample);

/* No measurement here is finer than a thousandth, and such figures are quick to write. */
double to_thousandths(double figure);
