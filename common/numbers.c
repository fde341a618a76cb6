#include "common/numbers.h"

#include <math.h>
#include <stdlib.h>

/* Up to here, insertion is faster than qsort, and forecasts take many such small medians. */
enum { FEW = 32 };

static int compare_numbers(const void *left, const void *right)
{
    double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

size_t sort_known(double *values, size_t count)
{
    size_t known = 0;
    for (size_t i = 0; i < count; i++) {
        double value = values[i];
        if (isnan(value))
            continue;
        values[i] = NAN;
        size_t at = known++;
        for (; count <= FEW && at && values[at - 1] > value; at--)
            values[at] = values[at - 1];
        values[at] = value;
    }
    if (count > FEW)
        qsort(values, known, sizeof *values, compare_numbers);
    return known;
}

double sorted_quantile(const double *sorted, size_t count, double share)
{
    if (!count)
        return NAN;
    double position = share * (double)(count - 1);
    size_t below = (size_t)position, above = size_min(below + 1, count - 1);
    return sorted[below] + (position - (double)below) * (sorted[above] - sorted[below]);
}

double quantile(double *values, size_t count, double share)
{
    return sorted_quantile(values, sort_known(values, count), share);
}

double median(double *values, size_t count)
{
    return quantile(values, count, 0.5);
}

double mean(const double *values, size_t count)
{
    double sum = 0, known = 0;
    for (size_t i = 0; i < count; i++) {
        sum += known_or(values[i], 0);
        known += !isnan(values[i]);
    }
    return known > 0 ? sum / known : NAN;
}

size_t count_known(const double *values, size_t count)
{
    size_t known = 0;
    for (size_t i = 0; i < count; i++)
        known += isnan(values[i]) ? 0 : 1;
    return known;
}
