#include "common/csv.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

#include "common/memory.h"

#define FORMULA_STARTS "=+-@'"
enum { MOST_TITLE_ROWS = 50, LONGEST_ROW = 1 << 20 };

static bool starts_like_formula(const char *text)
{
    return *text && strchr(FORMULA_STARTS, *text);
}

static bool is_blank(char character)
{
    return character == ' ' || character == '\t';
}

static void add_cell(CsvReader *reader, char *cell, char *end)
{
    while (end > cell && is_blank(end[-1]))
        end--;
    *end = '\0';
    while (is_blank(*cell))
        cell++;
    if (reader->cell_count == reader->cell_room) {
        reader->cell_room = 2 * reader->cell_room + 16;
        reader->cells = reallocate(reader->cells, reader->cell_room, sizeof *reader->cells);
    }
    reader->cells[reader->cell_count++] = cell + (*cell == '\'' && starts_like_formula(cell + 1));
}

/* Copies one cell to the row, and gives what follows it; or NULL if its quote never closes. */
static const char *unquote_cell(CsvReader *reader, const char *at)
{
    at += strspn(at, reader->separator == '\t' ? " " : " \t");
    for (bool quoted = *at == '"'; quoted; quoted = *at == '"') {
        const char *closing;
        for (at++; !(closing = strchr(at, '"'));) {
            buffer_format(&reader->row, "%s\n", at);
            if (reader->row.length > LONGEST_ROW || !(at = textstream_line(reader->text)))
                return NULL;
        }
        buffer_append(&reader->row, at, (size_t)(closing - at) + (closing[1] == '"'));
        at = closing + 1;
    }
    const char *end = strchrnul(at, reader->separator);
    buffer_append(&reader->row, at, (size_t)(end - at));
    buffer_append(&reader->row, "", 1);
    return end;
}

static void split_quoted(CsvReader *reader, const char *at)
{
    reader->row.length = 0;
    do
        at = unquote_cell(reader, at);
    while (at && *at++);
    for (char *cell = reader->row.data, *end; at && cell < reader->row.data + reader->row.length;
         cell = end + 1)
        add_cell(reader, cell, end = cell + strlen(cell));
}

/* A row whose quote never closes has no cells. */
static bool take_row(CsvReader *reader)
{
    char *cell = textstream_line(reader->text);
    if (!cell)
        return false;
    reader->line = reader->text->line;
    reader->cell_count = 0;
    if (strchr(cell, '"')) {
        split_quoted(reader, cell);
        return true;
    }
    for (char *end = cell, separator = reader->separator;; cell = ++end) {
        while (*end && *end != separator)
            end++;
        bool is_last = !*end;
        add_cell(reader, cell, end);
        if (is_last)
            return true;
    }
}

size_t csv_cells_in_use(const CsvReader *reader)
{
    size_t count = reader->cell_count;
    while (count && !*reader->cells[count - 1])
        count--;
    return count;
}

bool csv_row(CsvReader *reader, Error *error)
{
    while (take_row(reader)) {
        if (!reader->cell_count) {
            if (reader->text->is_cut && reader->line == reader->text->line)
                return true;
            error_set(error, ERROR_BAD_INPUT, "a quote is never closed");
            error_set_hint(error, "inside a quoted cell, write a quote twice");
            return csv_blame(reader, error);
        }
        bool is_fence = reader->cell_count == 1 && text_starts_with(reader->cells[0], "```");
        if (csv_cells_in_use(reader) && !is_fence)
            return true;
    }
    error->kind = ERROR_NONE;
    textstream_check(reader->text, error);
    return false;
}

size_t csv_find_row(const char *head, CsvScore *score, const void *context, char *separator)
{
    size_t most = 0, line = 0;
    for (const char *mark = ",;\t|"; *mark; mark++) {
        AUTO(textstream_close) TextStream text = textstream_of(head, strlen(head), "");
        AUTO(csv_close) CsvReader reader = {.text = &text, .separator = *mark};
        for (size_t rows = 0; rows < MOST_TITLE_ROWS && take_row(&reader);) {
            size_t points = reader.cell_count > 1 ? score(&reader, context) : 0;
            if (points > most)
                most = points, line = reader.line, *separator = *mark;
            rows += csv_cells_in_use(&reader) > 0;
        }
    }
    return line;
}

bool csv_begin(CsvReader *reader, TextStream *text, CsvScore *score, const void *context)
{
    *reader = (CsvReader){.text = text};
    while (strlen(text->at) < CSV_HEAD_BYTES && textstream_more(text))
        continue;
    size_t line = csv_find_row(text->at, score, context, &reader->separator);
    reader->numerals.expects_commas = reader->separator == ';';
    while (text->line + 1 < line && textstream_line(text))
        continue;
    if (!line || !take_row(reader))
        return false;
    for (size_t i = 0; i < reader->cell_count; i++)
        sentences_add(&reader->header, "%s", reader->cells[i]);
    return true;
}

static size_t column_named(const char *cell, const char *const *columns, size_t count)
{
    AUTO_FREE char *name = copy_text(cell);
    for (char *at = name; (at = strpbrk(at, " -"));)
        *at = '_';
    for (size_t i = 0; i < count; i++)
        if (strcasecmp(name, columns[i]) == 0)
            return i;
    return SIZE_MAX;
}

size_t csv_find_column(const CsvReader *reader, const char *column)
{
    for (size_t i = 0; i < reader->header.count; i++)
        if (column_named(reader->header.items[i], &column, 1) == 0)
            return i;
    return SIZE_MAX;
}

/* As latency_p90_ms does from latency_p95_ms: that is another figure, and no slip. */
static bool differs_in_digits(const char *a, const char *b)
{
    static const char digits[] = "0123456789";
    size_t lead = strcspn(a, digits);
    return a[lead] && strncmp(a, b, lead) == 0 && strspn(b + lead, digits) &&
           text_equal(a + lead + strspn(a + lead, digits), b + lead + strspn(b + lead, digits));
}

const char *csv_misspelt_column(const CsvReader *reader, const char *name,
                                const char *const *columns, size_t count)
{
    const char *nearest = text_nearest(name, columns, count);
    return nearest && !differs_in_digits(name, nearest) &&
                   csv_find_column(reader, nearest) == SIZE_MAX
               ? nearest
               : NULL;
}

static bool place_column(CsvReader *reader, size_t cell, size_t count, Error *error)
{
    const char *name = reader->cells[cell];
    size_t column = column_named(name, reader->columns, count);
    if (column == SIZE_MAX) {
        const char *meant = csv_misspelt_column(reader, name, reader->columns, count);
        if (!meant)
            return true;
        error_set(error, ERROR_BAD_INPUT, "unknown column \"%s\"", name);
        return hint(error, "did you mean \"%s\"? If its values are in another unit, convert them",
                    meant);
    }
    if (csv_has(reader, column)) {
        error_set(error, ERROR_BAD_INPUT, "column \"%s\" appears twice", name);
        return hint(error, "remove or rename one of them");
    }
    reader->places[column] = cell;
    return true;
}

typedef struct {
    const char *const *names;
    size_t count;
} Columns;

static size_t count_named(const CsvReader *reader, const void *context)
{
    const Columns *columns = context;
    size_t named = 0;
    for (size_t i = 0; i < reader->cell_count; i++)
        named += column_named(reader->cells[i], columns->names, columns->count) != SIZE_MAX;
    return named;
}

bool csv_open(CsvReader *reader, TextStream *text, const char *const *columns, size_t count,
              Error *error)
{
    if (!csv_begin(reader, text, count_named, &(Columns){columns, count})) {
        AUTO_FREE char *list = text_list(columns, count, count, false);
        error_set(error, ERROR_BAD_INPUT, "%s:1: there is no header row", text->label);
        error_set_hint(error, "the first row names the columns, from %s", list);
        textstream_check(text, error);
        return false;
    }
    reader->columns = columns;
    reader->places = memset(NEW(size_t, count), 0xff, count * sizeof(size_t));
    for (size_t i = 0; i < reader->cell_count; i++)
        if (!place_column(reader, i, count, error))
            return csv_blame(reader, error);
    return true;
}

bool csv_row_is(const CsvReader *reader, const Sentences *cells)
{
    for (size_t i = 0; i < cells->count; i++)
        if (i == reader->cell_count || strcasecmp(reader->cells[i], cells->items[i]) != 0)
            return false;
    return true;
}

bool csv_check_width(const CsvReader *reader, Error *error)
{
    size_t width = reader->header.count;
    if (reader->cell_count >= width && csv_cells_in_use(reader) <= width)
        return true;
    error_set(error, ERROR_BAD_INPUT, "the row has %zu cell%s, and the header has %zu",
              reader->cell_count, plural(reader->cell_count), width);
    return hint(error, reader->cell_count < width
                           ? "leave an unknown cell empty; was the file cut short?"
                           : "put quotes around a cell that holds the separator");
}

bool csv_next(CsvReader *reader, Error *error)
{
    while (csv_row(reader, error))
        if (!csv_row_is(reader, &reader->header))
            return csv_check_width(reader, error) || csv_blame(reader, error);
    return false;
}

void csv_close(CsvReader *reader)
{
    buffer_free(&reader->row);
    sentences_free(&reader->header);
    free(reader->cells);
    free(reader->places);
    *reader = (CsvReader){0};
}

bool csv_has(const CsvReader *reader, size_t column)
{
    return reader->places[column] != SIZE_MAX;
}

const char *csv_text(const CsvReader *reader, size_t column)
{
    return csv_has(reader, column) ? reader->cells[reader->places[column]] : "";
}

static bool means_unknown(const char *cell)
{
    static const char *const spellings[] = {"", "nan", "na", "n/a", "#n/a", "null", "none", "-"};
    for (size_t i = 0; i < COUNT_OF(spellings); i++)
        if (strcasecmp(cell, spellings[i]) == 0)
            return true;
    return false;
}

bool csv_number(CsvReader *reader, const char *cell, const char *name, double *number, Error *error)
{
    NumeralResult result = *cell ? numeral_parse(&reader->numerals, cell, number) : NUMERAL_NONE;
    if (result == NUMERAL_READ)
        return true;
    *number = NAN;
    if (result == NUMERAL_AMBIGUOUS) {
        error_set(error, ERROR_BAD_INPUT,
                  "with %s \"%s\", it is unclear whether the file's decimal mark is the point or "
                  "the comma",
                  name, cell);
        return hint(error, "take the thousands marks out; or, for samples, say which with "
                           "--decimal point or --decimal comma");
    }
    if (means_unknown(cell))
        return true;
    error_set(error, ERROR_BAD_INPUT, "%s \"%s\" is not a number", name, cell);
    return hint(error, "write a plain number, or leave the cell empty if it is unknown");
}

bool csv_check_range(const char *cell, const char *name, double figure, double most, Error *error)
{
    if (!(figure < 0 || figure > most))
        return true;
    error_set(error, ERROR_BAD_INPUT, "%s \"%s\" is out of range", name, cell);
    return hint(error, "write a plain number %s, or leave the cell empty if it is unknown",
                most == 1 ? "from 0 to 1" : "of 0 or more");
}

bool csv_figure(CsvReader *reader, size_t column, double most, double *figure, Error *error)
{
    const char *cell = csv_text(reader, column), *name = reader->columns[column];
    return (csv_number(reader, cell, name, figure, error) &&
            csv_check_range(cell, name, *figure, most, error)) ||
           csv_blame(reader, error);
}

void csv_write_text(Buffer *out, const char *text)
{
    bool quoted = strpbrk(text, ",;\"\n");
    buffer_add(out, quoted ? "\"" : "");
    buffer_add(out, starts_like_formula(text) ? "'" : "");
    for (; *text; text++)
        buffer_append(out, *text == '"' ? "\"\"" : text, *text == '"' ? 2 : 1);
    buffer_add(out, quoted ? "\"" : "");
}

/* An agent's figures are all whole thousandths, and printf would be most of its work. */
static bool write_thousandths(Buffer *out, double figure)
{
    if (!(figure >= 0 && figure < 1e12) || round(figure * 1000) / 1000 != figure)
        return false;
    char digits[24], *end = digits + sizeof digits, *at = end;
    uint64_t left = (uint64_t)round(figure * 1000);
    for (int place = 0; left || place <= 3; place++, left /= 10) {
        if (place == 3 && at < end)
            *--at = '.';
        if (place >= 3 || at < end || left % 10)
            *--at = (char)('0' + left % 10);
    }
    buffer_append(out, at, (size_t)(end - at));
    return true;
}

void csv_write_figure(Buffer *out, double figure)
{
    if (isnan(figure) || write_thousandths(out, figure))
        return;
    Phrase digits = phrase("%.15g", figure);
    if (strtod(digits.text, NULL) != figure)
        digits = phrase("%.17g", figure);
    buffer_add(out, digits.text);
}
