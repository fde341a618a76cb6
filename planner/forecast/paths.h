/*
 * Ways that demand could go, made of past weeks. They keep bursts whole, and where all workloads
 * replay the same week, they keep who bursts with whom. A forecast's median has neither.
 */
#pragma once

#include "planner/forecast/series.h"
#include "planner/forecast/trend.h"

enum { MOST_PATHS = 24, MOST_PAST_WEEKS = 12 };

typedef struct {
    const Series *series;
    Trend trend;
    size_t week_count;                 /* 0 if history is too short */
    bool is_outgrown[MOST_PAST_WEEKS]; /* much quieter than what is forecast */
    size_t weeks[MOST_PATHS];          /* with which each begins, counted back from the last */
    double levels[MOST_PATHS];
} Paths;

/* `expected` is the forecast's median, by the hour from the end of the series. */
Paths paths_make(const Series *series, const double *expected, size_t horizon,
                 unsigned long long seed);
/* For the hour that is `ahead` of the series' end, in which `expected` is forecast. */
double path_at(const Paths *paths, size_t path, size_t ahead, double expected);
