/* One figure through a period, in equal steps. */
#pragma once

#include "planner/advisor/problem.h"

typedef struct {
    Time start, step;
    size_t count;
    double *sums, *seconds, *peaks;
} Trace;

Trace trace_make(Span period, Time step);
/* With a step that is round, and gives no more than this many. */
Trace trace_of_about(Span period, size_t most_points);
void trace_add(Trace *trace, Span span, double figure); /* passes over NaN */
double trace_mean(const Trace *trace, size_t point);    /* NaN where nothing was added */
json_t *trace_means_json(const Trace *trace);
json_t *trace_peaks_json(const Trace *trace);
void trace_free(Trace *trace);
