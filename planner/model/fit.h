/*
 * Fits a queueing curve to observations. The curve saturates by construction, so it stays sane
 * beyond the loads seen. Each parameter is held near a starting belief, so what the data does not
 * show stays as the spec, or the prior, had it.
 */
#pragma once

#include "planner/model/observation.h"

typedef struct {
    Curve curve; /* exact at `usual` */
    /* Seconds of the component's time for each byte that a migration reads, or writes. */
    double copy_read_byte_s, copy_write_byte_s;
    /* Away from the usual mix, latency scales by size to this power, and by exp(slope * share). */
    IoMix usual;
    double size_power, read_slope, cache_slope;
    /* Clients kept a fixed number of requests outstanding, so concurrency explains latency. */
    bool closed_loop;
} Fit;

Fit fit_of_curve(const Curve *curve, const IoMix *usual);
/* Every observation has a latency. The second also decides whether the loop is closed. */
Fit fit_in_loop(const Fit *belief, bool closed_loop, const Observation *observations, size_t count);
Fit fit_observations(const Fit *belief, const Observation *observations, size_t count);

/* The curve with its latencies scaled for `mix`. */
Curve fit_curve_for(const Fit *fit, const IoMix *mix);
double fit_copy_busy(const Fit *fit, const Observation *observation);
/* From the observation's rate or, if the fit is closed-loop, from its concurrency. */
double fit_latency(const Fit *fit, const Observation *observation);
