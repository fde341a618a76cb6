/* Forecasts one workload's demand, in IOPS, from its history. */
#pragma once

#include "common/sample.h"

typedef struct {
    Time start, step;
    size_t count; /* steps */
    /* Where samples are finer than a step, forecast its busiest five minutes, not its mean. */
    bool peaks;
    size_t path_count;
    unsigned long long seed; /* of the paths; each workload needs its own */
} ForecastRequest;

typedef enum {
    HISTORY_NONE,      /* no sample has a rate: every figure is NaN */
    HISTORY_TOO_SHORT, /* under two days: a flat level with wide intervals, not a real forecast */
    HISTORY_NO_WEEKLY, /* under two weeks: days can be seen, but not weeks */
    HISTORY_ENOUGH,
} HistoryGrade;

typedef struct {
    size_t count;
    double *median, *low, *high; /* low and high are the 5th and 95th percentiles */
    /*
     * `path_count` rows of `count` figures. Each is one way that demand could really go: a past
     * week, as in paths.h, or with little history the forecast with a past day's surprises on it.
     * Workloads that burst together in history do so in a row too.
     */
    double *paths;
    size_t path_count;
    HistoryGrade grade;
    Time history_span;  /* seconds that the usable samples cover */
    Time history_end;   /* of its last hour, or NO_TIME */
    double daily_sigma; /* relative standard deviation of a day's total, a day ahead */
    double error;       /* backtest: mean absolute error over mean demand; NaN if there was none */
    char method[64];    /* in words, such as "weekly profile 70%, ARIMA 30%" */
} Forecast;

/* Only samples before `request->start` are used. It always gives an answer; see `grade`. */
void forecast_demand(SampleRun history, const ForecastRequest *request, Forecast *forecast);
void forecast_free(Forecast *forecast);
