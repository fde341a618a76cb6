/*
 * A limit of ours, and how to undo it. cgroups and QEMU never let a limit expire, so what was there
 * before goes to a file first. That file alone is enough to put it back, which the watchdog does.
 */
#pragma once

#include "actuators/throttler.h"

/* Starts as {0}. */
typedef struct {
    bool is_held;
    Limits own;    /* the administrator's */
    Limits ours;   /* what was last written, or is about to be */
    Limits former; /* what that replaced, in case it never was written */
} HeldLimit;

/*
 * Makes the limit hold, and reads it back. It is safe to repeat, and does nothing if all is in
 * place. A limit that somebody else has set meanwhile becomes the administrator's own.
 */
bool limit_hold(HeldLimit *held, const Throttled *what, const char *record_path, double iops,
                double read_share, Error *error);
/* Puts back what was there, and removes the record. A cgroup or guest that has gone needs nothing.
 */
bool limit_release(const char *record_path, Error *error);
