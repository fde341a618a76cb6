/* Order statistics and bounds. */
#pragma once

#include <stddef.h>

static inline double clamp(double value, double low, double high)
{
    return value < low ? low : value > high ? high : value;
}

/* `value`, or `fallback` where that is unknown. */
static inline double known_or(double value, double fallback)
{
    return __builtin_isnan(value) ? fallback : value;
}

static inline size_t size_min(size_t a, size_t b)
{
    return a < b ? a : b;
}

static inline size_t size_max(size_t a, size_t b)
{
    return a > b ? a : b;
}

size_t count_known(const double *values, size_t count);
/* Moves the known values to the front, in rising order, and returns how many there are. */
size_t sort_known(double *values, size_t count);
/* Interpolates between neighbours. NaN if there are none. */
double sorted_quantile(const double *sorted, size_t count, double share);
/* Both pass over NaN and reorder `values`. */
double quantile(double *values, size_t count, double share);
double median(double *values, size_t count);
/* Passes over NaN. NaN if nothing is known. */
double mean(const double *values, size_t count);
