/* How long work reports on itself and learns that it should stop. */
#pragma once

#include "common/error.h"

typedef struct {
    /* `share` runs from 0 to 1 within a stage. Returns false to cancel. Called often. */
    bool (*report)(void *context, const char *stage, double share);
    void *context;
} Progress;

/* False, with ERROR_CANCELLED, if the work should stop. `progress` may be NULL. */
static inline bool progress_step(const Progress *progress, const char *stage, double share,
                                 Error *error)
{
    if (!progress || progress->report(progress->context, stage, share))
        return true;
    error_set(error, ERROR_CANCELLED, "cancelled while %s", stage);
    return false;
}
