/* The forecast that could have been made at the period's start, beside what came. */
#include "common/memory.h"
#include "common/numbers.h"
#include "common/views/chart.h"
#include "common/views/sparkline.h"
#include "planner/report/study.h"
#include "planner/report/trace.h"

#define FEW_WITHIN 0.7 /* of the steps inside a band that should hold nine in ten */
#define CLEARLY 1.25
#define SMALL_ERROR 0.1
#define LARGE_ERROR 0.5

typedef struct {
    Forecast forecast;
    Trace actual, last_week;
} Trial;

static void trial_free(Trial *trial)
{
    forecast_free(&trial->forecast);
    trace_free(&trial->actual);
    trace_free(&trial->last_week);
}

/* A throttled sample understates demand, so it is no test of a forecast. */
static Trial trial_of(const Study *study, size_t workload)
{
    Span period = study->period;
    Time length = period.end - period.start;
    Time step = length > 31 * DAY       ? DAY
                : length >= 6 * HOUR    ? HOUR
                : length >= 10 * MINUTE ? MINUTE
                                        : 1;
    SampleRun run =
        samples_of(study->evidence->samples, study->site.workloads[workload].name, false);
    Trial trial = {
        .actual = trace_make(period, step),
        .last_week = trace_make((Span){period.start - WEEK, period.start}, time_max(step, MINUTE))};
    for (size_t i = 0; i < run.count && run.items[i].time < period.end; i++) {
        const Sample *sample = &run.items[i];
        if (sample->time < period.start - 2 * WEEK || sample_is_throttled(sample))
            continue;
        Span span = {sample->time, sample->time + sample_run_span(run, i)};
        trace_add(&trial.actual, span, sample->iops);
        trace_add(&trial.last_week, span, sample->iops);
    }
    forecast_demand(
        run, &(ForecastRequest){.start = period.start, .step = step, .count = trial.actual.count},
        &trial.forecast);
    return trial;
}

typedef struct {
    double steps, within, actual, forecast, miss;
    double compared, naive_miss; /* over the steps that last week has too */
} Score;

static Score score_of(const Trial *trial)
{
    const Forecast *forecast = &trial->forecast;
    Score score = {0};
    for (size_t i = 0; i < forecast->count; i++) {
        double actual = trace_mean(&trial->actual, i);
        double naive = trace_mean(&trial->last_week, (size_t)((Time)i * trial->actual.step % WEEK /
                                                              trial->last_week.step));
        if (isnan(actual) || isnan(forecast->median[i]))
            continue;
        score.steps++;
        score.within += forecast->low[i] <= actual + 1e-6 && actual - 1e-6 <= forecast->high[i];
        score.actual += actual;
        score.forecast += forecast->median[i];
        score.miss += fabs(forecast->median[i] - actual);
        score.compared += isnan(naive) ? 0 : actual;
        score.naive_miss += known_or(fabs(naive - actual), 0);
    }
    return score;
}

static void put_verdict(json_t *row, const Trial *trial, const Score *score)
{
    double error = json_get_figure(row, "error");
    if (score->steps <= 0)
        row_put_verdict(row, SEVERITY_NONE,
                        trial->forecast.grade == HISTORY_NONE ? "no history" : "no samples");
    else if (trial->forecast.grade == HISTORY_TOO_SHORT)
        row_put_verdict(row, SEVERITY_WARNING, "short history");
    else if (error > SMALL_ERROR && score->within < FEW_WITHIN * score->steps)
        row_put_verdict(row, SEVERITY_CRITICAL,
                        score->actual > score->forecast ? "too low" : "too high");
    else if (error > LARGE_ERROR)
        row_put_verdict(row, SEVERITY_WARNING, "erratic");
    else if (error > SMALL_ERROR && error > CLEARLY * json_get_figure(row, "last_week_error"))
        row_put_verdict(row, SEVERITY_WARNING, "behind last week's");
    else
        row_put_verdict(row, SEVERITY_OK, "sound");
}

static void add_row(Study *study, size_t workload)
{
    AUTO(trial_free) Trial trial = trial_of(study, workload);
    Score score = score_of(&trial);
    double trend[SPARKLINE_WIDTH];
    json_t *row = study_add_workload_row(study, workload);
    if (score.steps > 0) {
        json_put_figure(row, "actual_iops", score.actual / score.steps);
        json_put_figure(row, "forecast_iops", score.forecast / score.steps);
        json_put_figure(row, "within_band", score.within / score.steps);
        json_put_figure(row, "miss_iops", score.miss / score.steps);
    }
    json_put_figure(row, "error", score.actual > 0 ? score.miss / score.actual : NAN);
    json_put_figure(row, "last_week_error",
                    score.compared > 0 ? score.naive_miss / score.compared : NAN);
    json_put_figure(row, "history_hours", (double)trial.forecast.history_span / HOUR);
    put_verdict(row, &trial, &score);
    for (size_t i = 0; i < SPARKLINE_WIDTH; i++)
        trend[i] = peak_of_part(trial.actual.peaks, trial.actual.count, i, SPARKLINE_WIDTH);
    json_object_set_new(row, "trend", chart_figures(trend, SPARKLINE_WIDTH));
}

static void add_chart(Study *study, size_t workload)
{
    AUTO(trial_free) Trial trial = trial_of(study, workload);
    const Forecast *forecast = &trial.forecast;
    AUTO_FREE char *title = format_text("%s, in IOPS", study->site.workloads[workload].name);
    json_t *chart = chart_new(title, "IOPS", trial.actual.start, trial.actual.step, NAN);
    chart_add(chart, SERIES_MAIN, "actual", trace_means_json(&trial.actual));
    chart_add(chart, SERIES_BASELINE, "forecast", chart_figures(forecast->median, forecast->count));
    chart_add(chart, SERIES_LOW, "5th percentile", chart_figures(forecast->low, forecast->count));
    chart_add(chart, SERIES_HIGH, "its 90% band", chart_figures(forecast->high, forecast->count));
    json_array_append_new(study->charts, chart);
}

/* Unless it was asked for, the period leaves two thirds of the samples to forecast from. */
static void leave_history(Study *study)
{
    Span *period = &study->period;
    Time third = (period->end - study->sampled.start) / 3;
    if (study->query->from == NO_TIME && !study->query->last)
        period->start = time_max(period->start, period->end - time_max(third, 1));
    if (study->query->from == NO_TIME && period->end - period->start >= 6 * HOUR)
        period->start = time_floor(period->start, HOUR);
}

static bool write_accuracy(Study *study, Error *error)
{
    size_t index;
    const json_t *row;
    leave_history(study);
    for (size_t i = 0; i < study->site.workload_count; i++) {
        if (!study_step(study, i, study->site.workload_count, error))
            return false;
        if (study_wants_workload(study, i))
            add_row(study, i);
    }
    study_sort(study, "miss_iops");
    json_array_foreach (study->rows, index, row)
        if (index < MOST_CHARTS && json_object_get(row, "miss_iops"))
            add_chart(study, study_workload_of(study, row));
    return true;
}

const Report accuracy_report = {
    .name = "forecast",
    .title = "Forecast against actual",
    .label = "Forecasts",
    .explanation =
        "Mean IOPS, forecast from the samples before this period. \"Error\" is the mean "
        "miss over mean demand, and \"Last week's\" the same for a copy of the week before. "
        "About 90% of the time should be \"In band\".",
    .if_empty = "No workload is on that pool.",
    .columns = (const Column[]){{"workload", "Workload", CELL_NAME, false},
                                {"pool", NULL, CELL_NAME, false},
                                {"forecast_iops", "Forecast", CELL_NUMBER, false},
                                {"actual_iops", "Actual", CELL_NUMBER, false},
                                {"error", "Error", CELL_SHARE, false},
                                {"last_week_error", "Last week's", CELL_SHARE, true},
                                {"within_band", "In band", CELL_SHARE, true},
                                {"verdict", "Verdict", CELL_VERDICT, false},
                                {"trend", "Demand", CELL_TREND, true},
                                {"history_hours", "History", CELL_HOURS, true},
                                {"miss_iops", NULL, CELL_NUMBER, false},
                                {0}},
    .subject = OF_SAMPLES,
    .usual_length = WEEK,
    .write = write_accuracy,
};
