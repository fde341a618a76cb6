/* The real scheduler over the test disk's model, on a clock that the test drives. */
#pragma once

#include "actuators/gate/scheduler.h"
#include "tests/disk/model.h"
#include "tests/support/support.h"

enum { MOST_STREAMS = 4, MOST_DEPTH = 64 };

typedef struct {
    Request request;
    enum { SLOT_THINKING, SLOT_QUEUED, SLOT_AT_DEVICE } stage;
    double until_s, busy_s;
} Slot;

/* A client that keeps `depth` requests outstanding. A test sets the first five, at any time. */
typedef struct {
    size_t depth;
    uint64_t run; /* sequential requests between jumps; 0 or 1 for random ones */
    uint64_t bytes;
    double think_s;
    Controls controls;
    /* Of the last simulation_run. */
    double iops, busy_share, charged_share;
    size_t most_in_flight;
    Flow flow;
    Slot slots[MOST_DEPTH];
    uint64_t sent, offset;
} Stream;

typedef struct {
    Scheduler scheduler;
    DiskModel disk;
    Stream streams[MOST_STREAMS];
    Random random;
    double now_s;
} Simulation;

/* A disk of 8 ms seeks and 16 MiB/s, as fast as the paper's. */
Simulation *simulation_new(double channels);
void simulation_free(Simulation **simulation);
void simulation_run(Simulation *simulation, double seconds);

#define SEQUENTIAL 1024
#define assert_share(value, expected, points)                                                      \
    cr_assert(fabs((value) - (expected)) <= (points) / 100.0, "%s is %.3f, not %.3f", #value,      \
              (value), (double)(expected))
