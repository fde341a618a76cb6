/*
 * A support vector regression on what the queueing curve gets wrong. Its inputs are clamped to the
 * range that it was trained on, so beyond that range it is a fixed factor and the curve decides.
 */
#pragma once

#include "planner/model/fit.h"

enum { FEATURES = 5, VECTOR_WIDTH = FEATURES + 1, CORRECTION_DETAILS = 3 };

/* {0} corrects nothing. */
typedef struct Correction {
    double low[FEATURES], high[FEATURES];
    double gamma, offset;
    double *vectors; /* for each: its weight, then its scaled features */
    size_t vector_count;
    /* On what this one still gets wrong; or NULL. It fades past the heaviest load that it saw. */
    struct Correction *finer;
} Correction;

/* `detail` is below CORRECTION_DETAILS. A higher one follows the samples more closely. */
Correction correction_train(const Fit *fit, const Observation *observations, size_t count,
                            size_t detail);
/* What to multiply the curve's latency by, where the curve has `concurrency` outstanding. */
double correction_factor(const Correction *correction, const Fit *fit, const IoMix *mix,
                         double concurrency);
double corrected_latency(const Fit *fit, const Correction *correction,
                         const Observation *observation);
void correction_free(Correction *correction);
