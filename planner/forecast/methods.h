/* The forecasters. Each is one row in methods.c. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

enum { METHOD_COUNT = 7 };

const char *method_name(size_t method);
/*
 * Fills METHOD_COUNT rows of `horizon` hours, which follow `iops`. A row is NaN where its method
 * has too little history. Returns the trend that all follow, as growth a day over today's level.
 */
double methods_forecast(const double *iops, size_t count, double *rows, size_t horizon);
