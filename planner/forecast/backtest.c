#include "planner/forecast/backtest.h"

#include <math.h>

#include "common/memory.h"
#include "common/numbers.h"

enum { MOST_WEEKLY_FOLDS = 4, MOST_DAILY_FOLDS = 14 };
/* A method with a tenth more error than another gets about this power of 1/1.1 of its weight. */
#define SHARPNESS 5.0
/* Each fold counts this much of the one after it. */
#define FADING 0.7
/* The share of the weight, at each end, that is left out: one wild method must not pull. */
#define TRIM 0.25
#define BURST 3.0 /* times the highest forecast */

double blend_at(const Backtest *backtest, const double *rows, size_t horizon, size_t ahead)
{
    struct {
        double value, weight;
    } votes[METHOD_COUNT];
    size_t count = 0;
    double total = 0;
    for (size_t method = 0; method < METHOD_COUNT; method++) {
        double value = rows[method * horizon + ahead], weight = backtest->weights[method];
        if (isnan(value) || weight <= 0)
            continue;
        size_t at = count++;
        for (; at && votes[at - 1].value > value; at--)
            votes[at] = votes[at - 1];
        votes[at].value = value;
        votes[at].weight = weight;
        total += weight;
    }
    double below = 0, sum = 0;
    for (size_t i = 0; i < count; i++) {
        double above = below + votes[i].weight / total;
        sum += votes[i].value * (clamp(above, TRIM, 1 - TRIM) - clamp(below, TRIM, 1 - TRIM));
        below = above;
    }
    return count ? sum / (1 - 2 * TRIM) : NAN;
}

/* A method's error over the mean error of all methods in the same hours; NaN if never tried. */
static void relative_errors(const Backtest *backtest, const double *rows, size_t fold_hours,
                            double *errors)
{
    double own[METHOD_COUNT] = {0}, others[METHOD_COUNT] = {0};
    for (size_t hour = 0; hour < backtest->count; hour++) {
        const double *fold = rows + hour / fold_hours * METHOD_COUNT * fold_hours;
        double weight = pow(FADING, (double)(backtest->count - hour) / WEEK_HOURS);
        double misses[METHOD_COUNT], highest = 0;
        for (size_t m = 0; m < METHOD_COUNT; m++)
            highest = fmax(highest, fold[m * fold_hours + hour % fold_hours]);
        /* A burst that all of them missed would drown their differences. */
        double actual = clamp(backtest->actual[hour], 0, BURST * highest);
        for (size_t m = 0; m < METHOD_COUNT; m++)
            misses[m] = fabs(fold[m * fold_hours + hour % fold_hours] - actual);
        double usual = mean(misses, METHOD_COUNT);
        for (size_t m = 0; m < METHOD_COUNT; m++) {
            own[m] += isnan(misses[m]) ? 0 : weight * misses[m];
            others[m] += isnan(misses[m]) ? 0 : weight * usual;
        }
    }
    for (size_t m = 0; m < METHOD_COUNT; m++)
        errors[m] = others[m] > 0 ? own[m] / others[m] : NAN;
}

static void weigh(Backtest *backtest, const double *errors)
{
    double total = 0;
    for (size_t m = 0; m < METHOD_COUNT; m++) {
        backtest->weights[m] = pow(fmax(known_or(errors[m], 1), 0.01), -SHARPNESS);
        total += backtest->weights[m];
    }
    for (size_t m = 0; m < METHOD_COUNT; m++)
        backtest->weights[m] /= total;
}

Backtest backtest_run(const Series *series)
{
    /* Each fold forecasts a week, or a day if history is short, from all that came before it. */
    bool weekly = series->count >= 3 * WEEK_HOURS;
    size_t fold_hours = weekly ? WEEK_HOURS : DAY_HOURS;
    size_t folds = weekly ? size_min(series->count / WEEK_HOURS - 1, MOST_WEEKLY_FOLDS)
                          : size_min(size_max(series->count / DAY_HOURS, 1) - 1, MOST_DAILY_FOLDS);
    size_t count = folds * fold_hours, first = series->count - count;
    Backtest backtest = {
        .count = count, .actual = series->iops + first, .expected = NEW(double, count)};
    AUTO_FREE double *rows = NEW(double, (count * METHOD_COUNT));
    for (size_t at = 0; at < count; at += fold_hours)
        methods_forecast(series->iops, first + at, rows + at * METHOD_COUNT, fold_hours);
    double errors[METHOD_COUNT];
    relative_errors(&backtest, rows, fold_hours, errors);
    weigh(&backtest, errors);
    for (size_t hour = 0; hour < count; hour++)
        backtest.expected[hour] =
            blend_at(&backtest, rows + (hour - hour % fold_hours) * METHOD_COUNT, fold_hours,
                     hour % fold_hours);
    return backtest;
}

void backtest_free(Backtest *backtest)
{
    free(backtest->expected);
    *backtest = (Backtest){0};
}
