#include "common/views/sheet.h"

#include <ctype.h>
#include <math.h>

#include "common/csv.h"
#include "common/memory.h"
#include "common/units.h"
#include "common/views/sparkline.h"

static const char *const severity_names[] = {NULL, "ok", "warning", "critical"};

void row_put_verdict(json_t *row, Severity severity, const char *verdict)
{
    json_put_text(row, "verdict", verdict);
    json_put_text(row, "severity", severity_names[severity]);
}

static Tone tone_of(const json_t *row)
{
    static const Tone tones[] = {TONE_FAINT, TONE_GOOD, TONE_WARNING, TONE_BAD};
    for (size_t i = 0; i < COUNT_OF(tones); i++)
        if (text_equal(json_get_text(row, "severity"), severity_names[i]))
            return tones[i];
    return TONE_PLAIN;
}

static bool is_trend(const Column *column)
{
    return column->kind == CELL_TREND || column->kind == CELL_SHARE_TREND;
}

static Phrase trend_cell(const Column *column, const json_t *row)
{
    size_t count = json_array_size(json_object_get(row, column->key));
    AUTO_FREE double *values = NEW(double, count);
    json_get_figures(row, column->key, values, count);
    return sparkline(values, count, column->kind == CELL_SHARE_TREND ? 1 : 0);
}

/* Nearly all is not all, and a little is not none. */
static Phrase share_cell(double share)
{
    if (share > 0.99 && share < 1 - 1e-9)
        return phrase("%.1f%%", floor(1000 * share) / 10);
    return share > 0 && share < 0.005 ? phrase("<1%%") : percent_cell(share);
}

static Phrase figure_phrase(const Column *column, const json_t *row)
{
    double figure = json_get_figure(row, column->key);
    Time time = json_get_time(row, column->key);
    if (is_trend(column))
        return trend_cell(column, row);
    if (time != NO_TIME)
        return column->kind == CELL_DATE ? date_phrase(time) : moment_phrase(time);
    if (isnan(figure))
        return phrase("-");
    switch (column->kind) {
    case CELL_SHARE:
        return share_cell(figure);
    case CELL_MS:
        return phrase("%s ms", number_phrase(figure).text);
    case CELL_HOURS:
        return figure > 0 ? duration_phrase(round(figure * HOUR)) : phrase("0");
    case CELL_SIZE:
        return size_phrase(figure);
    default:
        return number_phrase(figure);
    }
}

static char letter_of(const Column *column)
{
    char letter = is_trend(column)                                            ? 's'
                  : column->kind == CELL_TEXT || column->kind == CELL_VERDICT ? 'w'
                  : column->kind == CELL_NAME || column->kind >= CELL_MOMENT  ? 'l'
                                                                              : 'r';
    return column->is_optional ? (char)toupper(letter) : letter;
}

static void add_row(Table *table, const Column *columns, const json_t *row)
{
    for (const Column *column = columns; column->key; column++) {
        if (!column->heading)
            continue;
        table_add_cell(table, column->kind <= CELL_VERDICT ? json_get_text(row, column->key)
                                                           : figure_phrase(column, row).text);
        if (column->kind == CELL_VERDICT)
            table->tones[table->cell_count - 1] = tone_of(row);
    }
}

Table sheet_table(const Column *columns, const json_t *rows, Phrase *align)
{
    Table table = {.align = align->text};
    size_t count = 0, index;
    const json_t *row;
    *align = (Phrase){{0}};
    for (const Column *column = columns; column->key; column++)
        if (column->heading)
            align->text[count++] = letter_of(column);
    for (const Column *column = columns; column->key; column++)
        if (column->heading)
            table_add_cell(&table, column->heading);
    json_array_foreach (rows, index, row)
        add_row(&table, columns, row);
    return table;
}

/* Sums of many samples end in digits that mean nothing. */
static double without_noise(double figure)
{
    return figure == floor(figure) ? figure : strtod(phrase("%.9g", figure).text, NULL);
}

/* With no row, the header. */
static void write_row(Buffer *out, const Column *columns, const json_t *row)
{
    for (const Column *column = columns; column->key; column++) {
        const char *text = row ? json_get_text(row, column->key) : column->key;
        if (is_trend(column))
            continue;
        buffer_add(out, column == columns ? "" : ",");
        if (text)
            csv_write_text(out, text);
        else
            csv_write_figure(out, without_noise(json_get_figure(row, column->key)));
    }
    buffer_add(out, "\n");
}

void sheet_write_csv(Buffer *out, const Column *columns, const json_t *rows)
{
    size_t index;
    const json_t *row;
    write_row(out, columns, NULL);
    json_array_foreach (rows, index, row)
        write_row(out, columns, row);
}
