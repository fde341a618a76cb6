/*
 * Makes a target the same as a volume that is in use. Every change goes to both before it is
 * acknowledged, while one pass copies the rest. So it converges however hard clients write. The
 * source alone is the volume until the switch, and a fault of the target reaches no client.
 */
#pragma once

#include "actuators/gate/gate.h"

/* Changes that overlap take turns, so that they reach both copies in one order. */
typedef struct Range {
    uint64_t start, end;
    TAILQ_ENTRY(Range) link;
} Range;

struct Mirror {
    Volume *volume;
    GatePool *from, *to;
    char *id;
    Store *source, *target;
    pthread_t thread;
    /* The rest is under the gate's mutex. */
    double bytes_per_second;
    bool stop, has_ended;
    int fault;                                  /* of a change that was repeated on the target */
    double done_bytes, copied_bytes, all_bytes; /* the first counts holes too */
    size_t users;                               /* requests that will repeat their change */
    TAILQ_HEAD(, Range) ranges;
};

void mirror_lock_range(Mirror *mirror, Range *range);
void mirror_unlock_range(Mirror *mirror, Range *range); /* with the gate's mutex held */
void mirror_repeat(Mirror *mirror, const Op *change);

/* These fail with ERROR_CANCELLED if the move is stopped, or the gate is closing. */
bool mirror_check_blank(Mirror *mirror, Error *error);
bool mirror_copy(Mirror *mirror, Error *error);
/* Lets the requests in flight end, and holds the rest until mirror_resume, even if it fails. */
bool mirror_pause(Mirror *mirror, Error *error);
void mirror_resume(Mirror *mirror);
/* Both copies. */
bool mirror_flush(Mirror *mirror, Error *error);
/* Afterwards no request touches the target through the mirror. */
void mirror_detach(Mirror *mirror);
