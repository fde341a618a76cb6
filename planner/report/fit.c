/* How well each pool's model fits its samples, and how far to trust it. */
#include "common/memory.h"
#include "common/views/chart.h"
#include "common/views/sparkline.h"
#include "planner/report/study.h"
#include "planner/report/trace.h"

#define GOOD_ERROR 0.15
#define POOR_ERROR 0.35
enum { MOST_COMPARED = 2000 };

typedef struct {
    Trace measured, modelled, trend;
    double count, miss, bias;
} Comparison;

static void comparison_free(Comparison *comparison)
{
    trace_free(&comparison->measured);
    trace_free(&comparison->modelled);
    trace_free(&comparison->trend);
}

static Comparison compare(Span period, const ComponentModel *model, const Observation *all,
                          size_t count)
{
    Comparison result = {trace_of_about(period, CHART_POINTS),
                         trace_of_about(period, CHART_POINTS),
                         trace_of_about(period, SPARKLINE_WIDTH),
                         0,
                         0,
                         0};
    size_t first = 0, end = count;
    while (first < count && all[first].time < period.start)
        first++;
    while (end > first && all[end - 1].time >= period.end)
        end--;
    size_t stride = (end - first) / MOST_COMPARED + 1;
    for (size_t i = first; i < end && model->basis != BASIS_PRIOR; i += stride) {
        if (isnan(all[i].latency_s))
            continue;
        double modelled = corrected_latency(&model->fit, &model->correction, &all[i]);
        double ratio = modelled / all[i].latency_s;
        /* It lasts until the next one, but not across a gap. */
        Time gap = i + stride < count ? all[i + stride].time - all[i].time : END_OF_TIME;
        Span span = {all[i].time,
                     all[i].time +
                         (i >= stride ? time_min(gap, all[i].time - all[i - stride].time) : 1)};
        trace_add(&result.measured, span, 1000 * all[i].latency_s);
        trace_add(&result.modelled, span, 1000 * modelled);
        trace_add(&result.trend, span, fabs(ratio - 1));
        result.count++;
        result.miss += fabs(ratio - 1);
        result.bias += ratio - 1;
    }
    return result;
}

static void put_verdict(json_t *row, const ComponentModel *model, double error)
{
    if (model->basis == BASIS_PRIOR)
        row_put_verdict(row, SEVERITY_CRITICAL, "none");
    else if (error > POOR_ERROR)
        row_put_verdict(row, SEVERITY_CRITICAL, "low");
    else if (model->basis == BASIS_SPEC && isnan(error))
        row_put_verdict(row, SEVERITY_WARNING, "untested");
    else if (!(error <= GOOD_ERROR) || model->advice || model->basis == BASIS_SPEC)
        row_put_verdict(row, SEVERITY_WARNING, "fair");
    else
        row_put_verdict(row, SEVERITY_OK, "high");
}

static json_t *chart_of(const char *name, const Comparison *comparison)
{
    AUTO_FREE char *title = format_text("%s, latency in ms", name);
    json_t *chart =
        chart_new(title, "ms", comparison->measured.start, comparison->measured.step, NAN);
    chart_add(chart, SERIES_MAIN, "measured", trace_means_json(&comparison->measured));
    chart_add(chart, SERIES_BASELINE, "modelled", trace_means_json(&comparison->modelled));
    return chart;
}

static void add_row(void *context, const ComponentModel *model, const Observation *observations,
                    size_t count)
{
    Study *study = context;
    NameId pool = names_find(&study->site.pool_names, model->name);
    if (pool != NO_NAME ? !study_wants_pool(study, pool)
                        : names_find(&study->site.component_names, model->name) == NO_NAME ||
                              !study_wants(study, model->name))
        return;
    AUTO(comparison_free)
    Comparison comparison = compare(study->period, model, observations, count);
    AUTO_FREE char *change = component_change_note(model);
    bool is_compared = comparison.count > 0;
    double error = is_compared ? comparison.miss / comparison.count : NAN;
    json_t *row =
        json_pack("{s:s, s:s, s:I, s:o*, s:o*}", "pool", model->name, "basis",
                  basis_names[model->basis], "observations", (json_int_t)model->observations,
                  "trend", is_compared ? trace_means_json(&comparison.trend) : NULL, "chart",
                  is_compared ? chart_of(model->name, &comparison) : NULL);
    json_put_figure(row, "held_out_error", model->error);
    json_put_figure(row, "error", error);
    json_put_figure(row, "bias", is_compared ? comparison.bias / comparison.count : NAN);
    json_put_figure(row, "busiest_seen", model->busy_seen > 0 ? model->busy_seen : NAN);
    json_put_text(row, "advice", model->advice);
    put_verdict(row, model, fmax(error, model->error));
    json_array_append_new(study->rows, row);
    if (model->advice)
        sentences_add(&study->notes, "%s: %s", model->name, model->advice);
    if (change)
        sentences_add(&study->notes, "%s", change);
}

/* Stored models lack their observations, so it learns them again. */
static bool write_fit(Study *study, Error *error)
{
    const Evidence *evidence = study->evidence;
    size_t index;
    json_t *row;
    if (!models_learn_watched(evidence->site, evidence->samples, &(ModelWatcher){add_row, study},
                              evidence->progress, &study->learned, error))
        return false;
    study_sort(study, "error");
    json_array_foreach (study->rows, index, row) {
        if (index < MOST_CHARTS)
            json_array_append(study->charts, json_object_get(row, "chart"));
        json_object_del(row, "chart");
    }
    return true;
}

const Report fit_report = {
    .name = "models",
    .title = "Models",
    .label = "Models",
    .explanation =
        "\"Error\" is the mean relative error of latency in this period, and \"Held out\" "
        "that on samples which a trial fit did not see. Past \"Busiest\", the heaviest load "
        "seen, a model extrapolates.",
    .if_empty = "That is not a pool.",
    .columns = (const Column[]){{"pool", "Pool", CELL_NAME, false},
                                {"basis", "Basis", CELL_NAME, false},
                                {"error", "Error", CELL_SHARE, false},
                                {"held_out_error", "Held out", CELL_SHARE, false},
                                {"verdict", "Confidence", CELL_VERDICT, false},
                                {"busiest_seen", "Busiest", CELL_SHARE, true},
                                {"observations", "Samples", CELL_NUMBER, true},
                                {"trend", "Error over time", CELL_TREND, true},
                                {"bias", NULL, CELL_SHARE, false},
                                {"advice", NULL, CELL_TEXT, false},
                                {0}},
    .subject = OF_SAMPLES,
    .usual_length = WEEK,
    .write = write_fit,
};
