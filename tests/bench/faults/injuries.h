/* The kinds of fault: how each is caused, and how it is undone. */
#pragma once

#include "tests/bench/faults/volumes.h"

/* What a fault needs to itself. The first few are of its own side. */
enum {
    ON_SERVER = 1,
    ON_SERVERS_LINE = 2,
    ON_AGENT = 4,
    ON_AGENTS_LINE = 8,
    ON_GATE = 16,
    ON_DISK = 32,
    SIDE_BITS = 6,
    ON_DATABASE = 1 << SIDE_BITS * SIDES,
};

typedef struct Injury Injury;

typedef struct {
    const Injury *kind;
    Stage *stage;
    Side *side;
    const Witness *witness; /* of that side */
    double chance;          /* from 0 to 1, for whatever else the kind leaves open */
    double lasts_s, began_s;
    pid_t watchdog;
    bool awaits_limit; /* it is not caused until its side has one in force */
} Fault;

struct Injury {
    const char *name;
    bool (*cause)(Fault *fault); /* false if it cannot be caused just now */
    bool (*undo)(Fault *fault);  /* from `lasts_s` on, again and again until it is true */
    unsigned needs;
    bool is_in_short_run, fills_a_disk;
};

extern const Injury injuries[]; /* ends with {0} */

const Injury *injury_named(const char *name);
unsigned fault_needs(const Fault *fault); /* with its side's bits in their place */
