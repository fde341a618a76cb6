#include "planner/forecast/forecast.h"

#include <math.h>
#include <stdio.h>

#include "common/memory.h"
#include "common/numbers.h"
#include "planner/forecast/paths.h"
#include "planner/forecast/surprise.h"
#include "planner/numeric.h"

/* With no backtest, a day's demand is taken to be at least this unsure. */
#define UNTESTED_SIGMA 0.5
/* Variance is taken to double over this many weeks ahead. */
#define WEEKS_TO_DOUBLE 4.0
/* Past this, an old history says the same of every week, and whole weeks are skipped. */
enum { LONGEST_GAP = 104 * WEEK };

/* The forecast hour by hour, from the end of history. */
typedef struct {
    const Series *series;
    Surprises surprises;
    Paths paths;
    unsigned long long seed;

    Time start;
    Time skipped; /* taken off a time before it is looked up */
    double *expected;
} Hours;

static double recent_level(const Series *series)
{
    size_t count = size_min(series->count, 2 * DAY_HOURS);
    return known_or(mean(series->iops + series->count - count, count), 0);
}

static void describe(const Backtest *backtest, double growth, Forecast *forecast)
{
    size_t best = 0;
    for (size_t m = 1; m < METHOD_COUNT; m++)
        best = backtest->weights[m] > backtest->weights[best] ? m : best;
    Phrase trend = phrase(", %+.1f%% a day", 100 * growth);
    snprintf(forecast->method, sizeof forecast->method, "%s%s%.20s",
             backtest->weights[best] > 0.5 ? "" : "blend led by ", method_name(best),
             growth != 0 ? trend.text : "");
}

static void forecast_hours(Hours *hours, size_t horizon, size_t step_hours, Forecast *forecast)
{
    const Series *series = hours->series;
    double level = recent_level(series);
    hours->expected = NEW(double, horizon);
    for (size_t i = 0; i < horizon; i++)
        hours->expected[i] = level;
    snprintf(forecast->method, sizeof forecast->method, "flat");
    if (forecast->grade == HISTORY_TOO_SHORT)
        return;
    AUTO(backtest_free) Backtest backtest = backtest_run(series);
    AUTO_FREE double *rows = NEW(double, (METHOD_COUNT * horizon));
    describe(&backtest, methods_forecast(series->iops, series->count, rows, horizon), forecast);
    for (size_t i = 0; i < horizon; i++)
        hours->expected[i] = known_or(blend_at(&backtest, rows, horizon, i), level);
    hours->surprises = surprises_measure(series, &backtest, step_hours);
    hours->paths = paths_make(series, hours->expected, horizon, hours->seed);
}

enum { MEDIAN, LOW, HIGH, FIRST_PATH };

/* One of the forecast's lines, for the five minutes that hold `time`. */
static double line_at(const Hours *hours, size_t line, Time time)
{
    const Surprises *surprises = &hours->surprises;
    Time ahead = time_max(time - hours->skipped - hours->start, 0);
    double iops = hours->expected[ahead / HOUR];
    double widening = sqrt(1 + (double)time_max(ahead - WEEK, 0) / WEEK / WEEKS_TO_DOUBLE);
    if (!surprises->count) {
        double reach = 1 + NORMAL_95 * fmax(hours->series->spread, UNTESTED_SIGMA) * widening;
        return line == LOW ? iops / reach : line == HIGH ? iops * reach : iops;
    }
    double shape = hours->series->shape[(time - time_floor(time, DAY)) / SLICE];
    if (line >= FIRST_PATH && hours->paths.week_count)
        return shape * path_at(&hours->paths, line - FIRST_PATH, (size_t)(ahead / HOUR), iops);
    double size =
        line >= FIRST_PATH ? surprise_replayed(surprises, time, line - FIRST_PATH)
        : line == MEDIAN
            ? surprises->middle
            : surprises->middle +
                  widening * ((line == LOW ? surprises->low : surprises->high) - surprises->middle);
    return shape * fmax(iops + size * surprise_scale(surprises, time, iops), 0);
}

static bool has_shape(const Series *series)
{
    for (size_t i = 0; i < DAY_SLICES; i++)
        if (fabs(series->shape[i] - 1) > 1e-9)
            return true;
    return false;
}

static void fill_line(const Hours *hours, const ForecastRequest *request, size_t line, double *out)
{
    Time grain = has_shape(hours->series) ? SLICE : HOUR;
    for (size_t step = 0; step < request->count; step++) {
        Time start = request->start + (Time)step * request->step, end = start + request->step;
        double sum = 0, peak = 0;
        for (Time at = start, next; at < end; at = next) {
            next = time_min(time_floor(at, grain) + grain, end);
            double iops = line_at(hours, line, at);
            sum += iops * (double)(next - at);
            peak = fmax(peak, iops);
        }
        out[step] = request->peaks ? peak : sum / (double)request->step;
    }
}

static HistoryGrade grade_of(const Series *series)
{
    if (!series->count)
        return HISTORY_NONE;
    /* Hours with a sample count whole, so that a collector which only looks in still serves. */
    size_t known = count_known(series->iops, series->count);
    if (series->count < 2 * DAY_HOURS || known < 3 * DAY_HOURS / 2)
        return HISTORY_TOO_SHORT;
    return series->count < 2 * WEEK_HOURS || known < WEEK_HOURS ? HISTORY_NO_WEEKLY
                                                                : HISTORY_ENOUGH;
}

void forecast_demand(SampleRun history, const ForecastRequest *request, Forecast *forecast)
{
    AUTO(series_free) Series series = series_from_samples(history, request->start);
    size_t count = request->count, lines = FIRST_PATH + request->path_count;
    double *all = NEW(double, (lines * count));
    *forecast = (Forecast){.count = count,
                           .median = all,
                           .low = all + LOW * count,
                           .high = all + HIGH * count,
                           .paths = all + FIRST_PATH * count,
                           .path_count = request->path_count,
                           .grade = grade_of(&series),
                           .history_span = series.covered,
                           .history_end = NO_TIME,
                           .method = "none",
                           .daily_sigma = UNTESTED_SIGMA,
                           .error = NAN};
    if (forecast->grade == HISTORY_NONE) {
        for (size_t i = 0; i < lines * count; i++)
            all[i] = NAN;
        return;
    }
    Hours hours = {.series = &series,
                   .seed = request->seed,
                   .start = series.start + (Time)series.count * HOUR};
    forecast->history_end = hours.start;
    hours.skipped = time_ceil(time_max(request->start - hours.start - LONGEST_GAP, 0), WEEK);
    Time end = request->start + (Time)count * request->step - hours.skipped;
    forecast_hours(&hours, (size_t)(time_max(end - hours.start, 0) / HOUR) + 1,
                   request->peaks ? 1 : (size_t)(request->step / HOUR), forecast);
    for (size_t line = 0; line < lines; line++)
        fill_line(&hours, request, line, all + line * count);
    if (hours.surprises.count) {
        forecast->daily_sigma = hours.surprises.daily_sigma;
        forecast->error = hours.surprises.error;
    }
    surprises_free(&hours.surprises);
    free(hours.expected);
}

void forecast_free(Forecast *forecast)
{
    free(forecast->median); /* the one block that holds every line */
    *forecast = (Forecast){0};
}
