#include "common/views/chart.h"

#include <math.h>

#include "common/memory.h"
#include "common/numbers.h"
#include "common/units.h"
#include "common/views/sparkline.h"

/* How far a band may raise the scale, past which it is cut off. */
#define BAND_ROOM 1.5

const char *const series_role_names[SERIES_ROLES] = {"low", "high", "baseline", "extra", "main"};

json_t *chart_new(const char *title, const char *unit, Time start, Time step, double limit)
{
    json_t *chart = json_pack("{s:s, s:s, s:o, s:I, s:[]}", "title", title, "unit", unit, "start",
                              json_time(start), "step_seconds", (json_int_t)step, "series");
    json_put_figure(chart, "limit", limit);
    return chart;
}

void chart_add(json_t *chart, SeriesRole role, const char *label, json_t *values)
{
    if (values)
        json_array_append_new(json_object_get(chart, "series"),
                              json_pack("{s:s, s:s, s:o}", "role", series_role_names[role], "label",
                                        label, "values", values));
}

json_t *chart_figures(const double *figures, size_t count)
{
    json_t *array = json_array();
    for (size_t i = 0; i < count; i++)
        json_array_append_new(array, json_figure(strtod(phrase("%.4g", figures[i]).text, NULL)));
    return array;
}

/* The least figure at or above it whose quarters are round too. */
static double round_top(double peak)
{
    static const double tops[] = {1, 1.2, 1.6, 2, 2.4, 3.2, 4, 6, 8, 10};
    if (!(peak > 0))
        return 1;
    double power = pow(10, floor(log10(peak)));
    size_t i = 0;
    while (i + 1 < COUNT_OF(tops) && tops[i] * power < peak)
        i++;
    return tops[i] * power;
}

static double top_of(const Chart *chart)
{
    double peak = chart->limit * 1.05;
    for (SeriesRole role = SERIES_BASELINE; role < SERIES_ROLES; role++)
        if (chart->values[role])
            peak = fmax(peak, peak_of_part(chart->values[role], chart->count, 0, 1));
    if (chart->values[SERIES_HIGH])
        peak = fmax(peak, fmin(peak_of_part(chart->values[SERIES_HIGH], chart->count, 0, 1),
                               BAND_ROOM * peak));
    return round_top(peak);
}

Chart chart_read(const json_t *json)
{
    const json_t *all = json_object_get(json, "series"), *series;
    Chart chart = {.title = json_get_text(json, "title"),
                   .unit = json_get_text(json, "unit"),
                   .start = json_get_time(json, "start"),
                   .step = (Time)size_max(json_get_count(json, "step_seconds"), 1),
                   .count = json_array_size(json_object_get(json_array_get(all, 0), "values")),
                   .limit = json_get_figure(json, "limit")};
    size_t index;
    json_array_foreach (all, index, series) {
        for (SeriesRole role = 0; role < SERIES_ROLES; role++) {
            if (chart.values[role] ||
                !text_equal(json_get_text(series, "role"), series_role_names[role]))
                continue;
            chart.labels[role] = json_get_text(series, "label");
            chart.values[role] = NEW(double, chart.count);
            json_get_figures(series, "values", chart.values[role], chart.count);
        }
    }
    chart.top = top_of(&chart);
    return chart;
}

void chart_free(Chart *chart)
{
    for (SeriesRole role = 0; role < SERIES_ROLES; role++)
        free(chart->values[role]);
}

Phrase chart_figure_phrase(const Chart *chart, double figure)
{
    if (text_equal(chart->unit, "%"))
        return phrase("%s%%", number_phrase(100 * figure).text);
    if (figure >= 1e6)
        return phrase("%sM", number_phrase(figure / 1e6).text);
    return number_phrase(figure);
}

const char *chart_limit_label(const Chart *chart)
{
    return text_equal(chart->unit, "ms") ? "goal" : "limit";
}
