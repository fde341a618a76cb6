/* Forecasts the space that a workload uses. */
#pragma once

#include "common/sample.h"

/* Both are 0 where the samples do not say. */
typedef struct {
    double bytes, bytes_per_second;
} SpaceTrend;

/* At `start`, from the samples before it. Space that shrinks is taken to stay as it is. */
SpaceTrend space_forecast(SampleRun history, Time start);
