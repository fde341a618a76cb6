/* How real demand departed from the backtest's forecasts: the source of intervals and paths. */
#pragma once

#include "planner/forecast/backtest.h"

typedef struct {
    size_t count;
    Time start;                /* of the first */
    double *sizes;             /* actual less expected, over the scale; NaN in a gap */
    double floor_iops;         /* misses scale with the expected demand plus this */
    double by_hour[DAY_HOURS]; /* some hours of the day are less sure than others */
    double low, middle, high;  /* percentiles 5, 50 and 95 of the sizes, averaged over a step */
    double daily_sigma, error; /* as in Forecast */
} Surprises;

/* The count is 0 if too few hours were tried to say anything. */
Surprises surprises_measure(const Series *series, const Backtest *backtest, size_t step_hours);
/* What a size of 1 comes to, in IOPS, at a time when `expected` is forecast. */
double surprise_scale(const Surprises *surprises, Time time, double expected);
/* The size to replay at `time` on a path. It comes from the same hour of a past week or day. */
double surprise_replayed(const Surprises *surprises, Time time, size_t path);
void surprises_free(Surprises *surprises);
