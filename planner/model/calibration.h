/* The `spec` that best explains a benchmark's results. */
#pragma once

#include "common/sample.h"
#include "common/site.h"

typedef struct {
    Spec spec;
    double error;          /* the mean relative error of its latencies */
    Sentences assumptions; /* what the results do not show */
} Calibration;

/* Each sample is of clients that kept a fixed number of requests outstanding, alone on the pool. */
bool calibrate(SampleRun results, Calibration *calibration, Error *error);
void calibration_free(Calibration *calibration);

/* In seconds, at that result's concurrency and mix. */
double calibration_latency(const Spec *spec, const Sample *result);
