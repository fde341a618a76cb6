#include "common/views/text_chart.h"

#include <math.h>

#include "common/console/table.h"
#include "common/memory.h"
#include "common/numbers.h"
#include "common/views/chart.h"
#include "common/views/sparkline.h"

enum { ROWS = 8, SCALE_WIDTH = 7, NARROWEST = 12, USUAL_WIDTH = 80, WIDEST = 120 };

/* In rows above the axis; NaN if it is unknown. */
static double height_at(const Chart *chart, SeriesRole role, size_t x, size_t width)
{
    return chart->values[role]
               ? ROWS * peak_of_part(chart->values[role], chart->count, x, width) / chart->top
               : NAN;
}

static bool lies_in(double height, int row)
{
    return height > row && height <= row + 1;
}

static void print_cell(const Chart *chart, int row, size_t x, size_t width, FILE *out)
{
    double height = known_or(height_at(chart, SERIES_MAIN, x, width), 0);
    double limit = ROWS * chart->limit / chart->top;
    size_t level = (size_t)ceil(clamp(height - row, 0, 1) * BLOCK_LEVELS);
    if (lies_in(height_at(chart, SERIES_BASELINE, x, width), row))
        print_toned(out, TONE_WARNING, "•");
    else if (level)
        print_toned(out, height > limit ? TONE_BAD : TONE_PLAIN, blocks[level]);
    else
        print_toned(out, lies_in(limit, row) ? TONE_FAINT : TONE_PLAIN,
                    lies_in(limit, row) ? "╌" : " ");
}

static bool is_blank(const Chart *chart, int row, size_t x, size_t width)
{
    return !(height_at(chart, SERIES_MAIN, x, width) > row) &&
           !lies_in(height_at(chart, SERIES_BASELINE, x, width), row) &&
           !lies_in(ROWS * chart->limit / chart->top, row);
}

static void print_row(const Chart *chart, int row, size_t width, FILE *out)
{
    bool has_limit = lies_in(ROWS * chart->limit / chart->top, row),
         is_marked = has_limit || (row + 1) % (ROWS / 2) == 0;
    double level = has_limit ? chart->limit : chart->top * (row + 1) / ROWS;
    size_t end = width;
    while (end && is_blank(chart, row, end - 1, width))
        end--;
    fprintf(out, "%*s %s", SCALE_WIDTH, is_marked ? chart_figure_phrase(chart, level).text : "",
            has_limit   ? "╌"
            : is_marked ? "┤"
                        : "│");
    for (size_t x = 0; x < end; x++)
        print_cell(chart, row, x, width, out);
    fputc('\n', out);
}

static void print_axis(const Chart *chart, size_t width, FILE *out)
{
    Time length = (Time)(chart->count - 1) * chart->step;
    Phrase first = brief_moment_phrase(chart->start, length),
           last = brief_moment_phrase(chart->start + length, length);
    size_t used = text_width(first.text);
    fprintf(out, "%*s %s", SCALE_WIDTH + 1, "", first.text);
    if (used + text_width(last.text) < width)
        fprintf(out, "%*s", (int)(width - used), last.text);
    fputc('\n', out);
}

static void print_title(const Chart *chart, FILE *out)
{
    AUTO(buffer_free) Buffer title = {0};
    buffer_format(&title, "%s: █ %s", chart->title, chart->labels[SERIES_MAIN]);
    if (chart->values[SERIES_BASELINE])
        buffer_format(&title, ", • %s", chart->labels[SERIES_BASELINE]);
    if (!isnan(chart->limit))
        buffer_format(&title, ", ╌ %s", chart_limit_label(chart));
    paragraph_print(out, "", title.data);
}

void text_chart_print(const json_t *json, FILE *out)
{
    AUTO(chart_free) Chart chart = chart_read(json);
    size_t room = terminal_width() ? size_min(terminal_width(), WIDEST) : USUAL_WIDTH;
    if (!chart.values[SERIES_MAIN] || room < SCALE_WIDTH + 2 + NARROWEST)
        return;
    size_t width = room - SCALE_WIDTH - 2;
    print_title(&chart, out);
    for (int row = ROWS - 1; row >= 0; row--) {
        print_row(&chart, row, width, out);
    }
    print_axis(&chart, width, out);
}
