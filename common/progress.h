/* How long work reports on itself and learns that it should stop. */
#pragma once

#include "common/error.h"

typedef struct {
    /* `share` runs from 0 to 1 within a stage. Returns false to cancel. Called often. */
    bool (*report)(void *context, const char *stage, double share);
    void *context;
    /* By monotonic_seconds: when work that can end early should give its best so far. 0 is never.
     */
    double deadline_s;
    bool is_worker; /* it is one of parallel_run's, so the cores are already in use */
} Progress;

/* The same, and late this long from now; or never, for 0. */
Progress progress_within(Progress progress, double seconds);
/* `progress` may be NULL. */
bool progress_is_late(const Progress *progress);

/* False, with ERROR_CANCELLED, if the work should stop. `progress` may be NULL. */
static inline bool progress_step(const Progress *progress, const char *stage, double share,
                                 Error *error)
{
    if (!progress || progress->report(progress->context, stage, share))
        return true;
    error_set(error, ERROR_CANCELLED, "cancelled while %s", stage);
    return false;
}
