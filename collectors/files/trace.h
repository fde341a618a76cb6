/* Block traces, which list every request, as samples. */
#pragma once

#include "common/sample.h"

/*
 * Reads a trace of any kind that requests.h knows into an empty set, as one workload of this
 * name. Its samples begin at time 0, and cover every second to its end; a long one's are longer.
 */
bool trace_load(const char *path, const char *name, SampleSet *samples, Error *error);
