/* Threads that use the gates' volumes all through the faults, and watch what is done to them. */
#pragma once

#include "tests/bench/faults/stage.h"

enum { VOLUME_BLOCKS = 1024 };

/* Writes blocks that say which they are and how often they were written, and reads others back. */
typedef struct {
    const Side *side;
    const char *name;
    unsigned generations[VOLUME_BLOCKS];
    size_t blocks_checked;
    atomic_bool stop;
    pthread_t thread;
} Writer;

void volume_lay_down(const char *scratch_name); /* as a writer expects to find it */
void writer_start(Writer *writer, const Side *side, const char *name);
void writer_finish(Writer *writer); /* reads it all back */

/* Asks a gate, ten times a second, for its limit and its moves. */
typedef struct {
    const Side *side;
    double allowed_overstay_s, worst_overstay_s; /* of a limit, past its lease */
    size_t lapses;                               /* limits that it saw end with their lease */
    _Atomic double limit;                        /* 0 for none, and NaN while the gate is silent */
    atomic_bool stop;
    pthread_t thread;
} Witness;

void witness_start(Witness *witness, const Side *side, double allowed_overstay_s);
void witness_finish(Witness *witness);
