/* Measures the storage under a folder, with fio. */
#pragma once

#include "common/progress.h"
#include "common/sample.h"

typedef struct {
    const char *folder;
    double bytes;   /* of the scratch file, which has no name and so cannot be left behind */
    double seconds; /* for each load */
} Sweep;

/* Adds a sample for each load. */
bool sweep_run(const Sweep *sweep, const Progress *progress, SampleSet *samples, Error *error);
