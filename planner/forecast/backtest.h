/* Tries every method on the last weeks of history, and blends them by how they did. */
#pragma once

#include "planner/forecast/methods.h"
#include "planner/forecast/series.h"

typedef struct {
    double weights[METHOD_COUNT]; /* sum to 1 */
    /* The last `count` hours of history, and what the blend said of them beforehand. */
    size_t count;
    const double *actual;
    double *expected;
} Backtest;

Backtest backtest_run(const Series *series);
void backtest_free(Backtest *backtest);

/* The weighted, trimmed mean of the methods at one hour, from methods_forecast's rows; or NaN. */
double blend_at(const Backtest *backtest, const double *rows, size_t horizon, size_t ahead);
