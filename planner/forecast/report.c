#include "planner/forecast/report.h"

#include <math.h>

#include "common/memory.h"
#include "common/site.h"
#include "common/units.h"

enum { MOST_STEPS = 200000 };

static const char *const grade_names[] = {"none", "too short", "no weekly pattern", "enough"};

bool forecast_query_parse(const char *start, const char *window, const char *step,
                          ForecastQuery *query, Error *error)
{
    *query = (ForecastQuery){.start = NO_TIME, .window = WEEK, .step = HOUR};
    if (start && !time_parse(start, &query->start, error))
        return error_at(error, "start");
    if (window && !window_parse(window, &query->window, error))
        return false;
    double step_s = (double)time_min(query->step, query->window);
    if (step && !duration_parse(step, &step_s, error))
        return error_at(error, "step");
    if (step_s < 1 || step_s > (double)query->window ||
        (double)query->window / step_s > MOST_STEPS) {
        error_set(error, ERROR_BAD_INPUT, "step \"%s\" does not suit a window of %s", step,
                  duration_phrase((double)query->window).text);
        return hint(error, "a step is from 1s to the whole window, with at most %d in it",
                    MOST_STEPS);
    }
    query->step = llround(step_s);
    return true;
}

static json_t *rounded(double *figures, size_t count)
{
    for (size_t i = 0; i < count; i++)
        figures[i] = round(figures[i] * 1000) / 1000;
    return json_figures(figures, count);
}

static json_t *forecast_to_json(const char *name, Forecast *forecast)
{
    size_t count = forecast->count;
    return json_pack("{s:s, s:s, s:I, s:s, s:o, s:o, s:o, s:o}", "name", name, "history",
                     grade_names[forecast->grade], "history_seconds",
                     (json_int_t)forecast->history_span, "method", forecast->method, "error",
                     json_figure(forecast->error), "iops", rounded(forecast->median, count), "low",
                     rounded(forecast->low, count), "high", rounded(forecast->high, count));
}

static void explain_nothing(const SampleSet *samples, const ForecastQuery *query, Time start,
                            Error *error)
{
    if (query->workload && !samples_of(samples, query->workload, false).count) {
        const char *nearest = text_nearest(
            query->workload, (const char *const *)samples->names.text, samples->names.count);
        error_set(error, ERROR_BAD_INPUT, "there are no samples of workload \"%s\"",
                  query->workload);
        if (nearest)
            error_set_hint(error, "did you mean \"%s\"?", nearest);
        return;
    }
    error_set(error, ERROR_BAD_INPUT, "no workload has a sample with a rate%s%s",
              samples->count ? " before " : "", samples->count ? time_rfc3339(start).text : "");
    error_set_hint(error, "import samples with iops, or with read_iops and write_iops");
}

json_t *forecast_report(const SampleSet *samples, const ForecastQuery *query,
                        const Progress *progress, Error *error)
{
    ForecastRequest request = {.start = query->start,
                               .step = query->step,
                               .count =
                                   (size_t)(time_ceil(query->window, query->step) / query->step)};
    if (request.start == NO_TIME && samples->count)
        request.start = time_ceil(samples_end(samples), time_min(query->step, HOUR));
    AUTO_JSON json_t *workloads = json_array();
    size_t with_rates = 0;
    for (size_t at = 0; at < samples->count; at += samples_run_at(samples, at).count) {
        const char *name = samples->names.text[samples->items[at].subject];
        if (samples->items[at].is_component ||
            (query->workload && !text_equal(name, query->workload)))
            continue;
        if (!progress_step(progress, "forecasting", (double)at / (double)samples->count, error))
            return NULL;
        AUTO(forecast_free) Forecast forecast;
        forecast_demand(samples_run_at(samples, at), &request, &forecast);
        with_rates += forecast.grade != HISTORY_NONE;
        json_array_append_new(workloads, forecast_to_json(name, &forecast));
    }
    if (!with_rates) {
        explain_nothing(samples, query, request.start, error);
        return NULL;
    }
    return json_pack("{s:i, s:o, s:I, s:O}", "format", 1, "start", json_time(request.start),
                     "step_seconds", (json_int_t)request.step, "workloads", workloads);
}
