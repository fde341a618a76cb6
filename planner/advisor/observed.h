/* What a plan's window really cost, from the samples, by the worth that the plan was costed with.
 */
#pragma once

#include "planner/advisor/problem.h"

/* How a workload fared in one sample. */
typedef struct {
    double served, demand;
    double latency_ms; /* the one that its goal is about; NaN if unknown, or a throttle's doing */
    double loss;       /* money an hour */
    bool is_late, is_held;
} Booking;

/*
 * A throttle hides demand, so there the forecast stands in, unless more than that was served. Time
 * spent in the throttle is counted as demand held back, and not again as latency.
 */
Booking booking_of(const Tenant *tenant, const Sample *sample, double forecast_iops);

typedef struct {
    Outcome outcome;
    double coverage; /* the share of all workloads' time that had samples; the rest adds no loss */
} Observed;

/* From the window's start until `until`. `samples` are sorted, and include the history before. */
bool observe_outcome(const Site *site, const SampleSet *samples, Span window, Time until,
                     const Progress *progress, Observed *observed, Error *error);
