/* Latency goals that are about the slow requests, and not the mean. */
#pragma once

#include "common/sample.h"

/* Those that a sample has, in the order of its `percentiles_ms`. */
extern const double sample_percentiles[SAMPLE_PERCENTILES];

/*
 * The latency that this percentile of a sample's requests were within, or for NaN the mean. Where
 * the sample has none to read it from or between, it is the mean times `tail_ratio`.
 */
double sample_latency_at(const Sample *sample, double percentile, double tail_ratio);
/*
 * The percentile over the mean: what is usual in these samples, or with too few, what it would be
 * in a simple queue. It is 1 for NaN.
 */
double tail_ratio_of(SampleRun run, double percentile);
