/* Turns a probe's readings into one sample for each interval. */
#pragma once

#include "collectors/probe.h"

/* Starts with only the probe's address set. */
typedef struct {
    Probe probe;
    Counters last;
    Time last_tick; /* 0 unless `last` holds a reading */
    char *problem;  /* why the last reading failed, or NULL */
} Meter;

/* One round of readings, at a multiple of the interval. */
typedef struct {
    Time time, interval;
    DiskTable disks;
} Tick;

/* Gives the interval that ends at this tick. Its `iops` is NaN if that is unknown. With no `name`,
 * it keeps and logs no problem. */
Sample meter_read(Meter *meter, const char *name, const Tick *tick);
void meter_close(Meter *meter);

/* Replaces the text at `*problem`, and logs any change. `text` may be NULL. */
void problem_set(char **problem, const char *name, const char *text);
