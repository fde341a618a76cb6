/* Steady growth or decline, told apart from noise and from a one-off step. */
#pragma once

#include <stddef.h>

/* Demand at an hour, as a multiple of demand at the end of history. {0} is flat. */
typedef struct {
    double slope;     /* for each hour */
    double end, last; /* the end of history, and the hour past which it is no longer extended */
} Trend;

/* Flat unless the growth is consistent enough not to be chance. */
Trend trend_find(const double *iops, size_t count);
double trend_at(const Trend *trend, size_t hour);
