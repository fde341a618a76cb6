/* A workload's history as one figure for each hour, which is what the forecasters work on. */
#pragma once

#include "common/sample.h"

enum { DAY_HOURS = 24, WEEK_HOURS = 168, SLICE = 5 * MINUTE, DAY_SLICES = DAY / SLICE };

typedef struct {
    Time start;   /* a whole hour */
    double *iops; /* NaN in a gap; the first and the last are known */
    size_t count;
    Time covered; /* seconds that samples cover */
    /* How demand usually lies within its hour: a factor for each five minutes of the day. */
    double shape[DAY_SLICES];
    double spread; /* relative standard deviation of a sample about the mean of all */
} Series;

/* From the samples before `end`. Hours that were throttled are raised to their likely demand. */
Series series_from_samples(SampleRun samples, Time end);
void series_free(Series *series);
