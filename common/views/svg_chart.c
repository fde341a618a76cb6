#include <math.h>

#include "common/memory.h"
#include "common/numbers.h"
#include "common/views/axis.h"
#include "common/views/chart.h"
#include "common/views/html.h"
#include "common/views/svg.h"

enum { WIDTH = 520, HEIGHT = 200, RULES = 4 };

typedef struct {
    Chart chart;
    Frame frame;
} Plot;

static double y_of(const Plot *plot, double value)
{
    const Frame *frame = &plot->frame;
    return frame->bottom - clamp(value / plot->chart.top, 0, 1) * (frame->bottom - frame->top);
}

static void add_point(Buffer *page, const Plot *plot, bool is_first, size_t index, double value)
{
    html_add(page, "%s%.1f %.1f", is_first ? "M" : "L",
             frame_x(&plot->frame, plot->chart.start + (Time)index * plot->chart.step),
             y_of(plot, value));
}

/* Each run of known values is a line, or with `lower` the area down to that. */
static void add_path(Buffer *page, const Plot *plot, SeriesRole role, const double *lower)
{
    const double *values = plot->chart.values[role];
    html_add(page, "<path class=\"%s\" d=\"", series_role_names[role]);
    for (size_t first = 0, end = 0; first < plot->chart.count; first = ++end) {
        for (; end < plot->chart.count && !isnan(values[end]); end++)
            add_point(page, plot, end == first, end, values[end]);
        for (size_t i = end; lower && i > first; i--)
            add_point(page, plot, false, i - 1, known_or(lower[i - 1], values[i - 1]));
        buffer_add(page, end == first + 1 ? "h.1" : "");
    }
    buffer_add(page, "\"/>");
}

static void add_level(Buffer *page, const Plot *plot, const char *kind, double value)
{
    html_add(page, "<path class=\"%s\" d=\"M%.1f %.1fH%.1f\"/>", kind, plot->frame.left,
             y_of(plot, value), plot->frame.right);
}

static void add_scale(Buffer *page, const Plot *plot)
{
    for (int i = 0; i <= RULES; i++) {
        double value = plot->chart.top * i / RULES;
        add_level(page, plot, "rule", value);
        html_add(page, "<text x=\"%.1f\" y=\"%.1f\" text-anchor=\"end\">%s</text>",
                 plot->frame.left - 6, y_of(plot, value) + 4,
                 chart_figure_phrase(&plot->chart, value).text);
    }
    axis_draw(page, &plot->frame);
}

static void add_key(Buffer *page, const char *kind, const char *label)
{
    html_add(page, "<span><svg viewBox=\"0 0 20 10\"><path class=\"%s\" d=\"%s\"/></svg>%s</span>",
             kind, text_equal(kind, "high") ? "M0 0h20v10H0z" : "M1 5h18", label);
}

static void add_legend(Buffer *page, const Chart *chart)
{
    buffer_add(page, "<div class=\"legend\">");
    for (SeriesRole role = SERIES_MAIN; role > SERIES_LOW; role--)
        if (chart->values[role])
            add_key(page, series_role_names[role], chart->labels[role]);
    if (!isnan(chart->limit))
        add_key(page, "limit", chart_limit_label(chart));
    buffer_add(page, "</div>");
}

void svg_chart(Buffer *page, const json_t *json)
{
    AUTO(chart_free) Chart chart = chart_read(json);
    Time end = chart.start + (Time)(size_max(chart.count, 2) - 1) * chart.step;
    const Plot plot = {chart, {chart.start, end, 58, WIDTH - 8, 10, HEIGHT - 24}};
    html_add(page,
             "<figure><figcaption>%s</figcaption>"
             "<svg viewBox=\"0 0 %zu %zu\" role=\"img\" aria-label=\"%s\">",
             chart.title, (size_t)WIDTH, (size_t)HEIGHT, chart.title);
    add_scale(page, &plot);
    if (chart.values[SERIES_HIGH])
        add_path(page, &plot, SERIES_HIGH,
                 chart.values[chart.values[SERIES_LOW] ? SERIES_LOW : SERIES_MAIN]);
    if (!isnan(chart.limit))
        add_level(page, &plot, "limit", chart.limit);
    for (SeriesRole role = SERIES_BASELINE; role < SERIES_ROLES; role++)
        if (chart.values[role])
            add_path(page, &plot, role, NULL);
    buffer_add(page, "</svg>");
    add_legend(page, &chart);
    buffer_add(page, "</figure>\n");
}
