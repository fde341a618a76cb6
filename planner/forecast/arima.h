/*
 * Seasonal ARIMA (1,0,1)(0,1,1) on the logarithm of hourly demand, fitted by conditional sum of
 * squares. The season is a week where history has three, and otherwise a day.
 */
#pragma once

#include <stddef.h>

/* Fills `out` with the `horizon` hours after `iops`; with NaN if there are under three days. */
void arima_forecast(const double *iops, size_t count, double *out, size_t horizon);
