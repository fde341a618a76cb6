#include "common/csv.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

#include "common/memory.h"
#include "common/units.h"

#define FORMULA_STARTS "=+-@'"
enum { MOST_TITLE_ROWS = 10 };

static bool starts_like_formula(const char *text)
{
    return *text && strchr(FORMULA_STARTS, *text);
}

/* Copies one cell to the row. False if its quote never closes. */
static bool take_cell(CsvReader *reader)
{
    const char *at = reader->next + strspn(reader->next, " ");
    for (bool quoted = *at == '"'; quoted; quoted = *at == '"') {
        const char *closing = strchr(++at, '"');
        if (!closing)
            return false;
        buffer_append(&reader->row, at, (size_t)(closing - at) + (closing[1] == '"'));
        for (; at <= closing; at++)
            reader->next_line += *at == '\n';
    }
    size_t length = strcspn(at, (char[]){reader->separator, '\n', '\0'});
    buffer_append(&reader->row, at, length);
    buffer_append(&reader->row, "", 1);
    reader->next = at + length;
    return true;
}

static bool take_row(CsvReader *reader)
{
    size_t count = 0;
    reader->row.length = reader->cell_count = 0;
    reader->line = reader->next_line++;
    for (char end = reader->separator; end == reader->separator; count++) {
        if (!take_cell(reader))
            return false;
        end = *reader->next;
        reader->next += end != '\0';
    }
    for (char *cell = reader->row.data, *after; count--; cell = after) {
        after = cell + strlen(cell) + 1;
        cell = text_trim(cell);
        cell += *cell == '\'' && starts_like_formula(cell + 1);
        PUSH(reader->cells, reader->cell_count, cell);
    }
    return true;
}

static size_t cells_in_use(const CsvReader *reader)
{
    size_t count = reader->cell_count;
    while (count && !*reader->cells[count - 1])
        count--;
    return count;
}

static char *with_underscores(const char *cell)
{
    char *name = copy_text(cell);
    for (char *at = name; (at = strpbrk(at, " -"));)
        *at = '_';
    return name;
}

static size_t column_named(const char *cell, const char *const *columns, size_t count)
{
    AUTO_FREE char *name = with_underscores(cell);
    for (size_t i = 0; i < count; i++)
        if (strcasecmp(name, columns[i]) == 0)
            return i;
    return SIZE_MAX;
}

/* Leaves the reader on the early row that names the most columns, under any separator. */
static bool find_header(CsvReader *reader, const char *text, const char *const *columns,
                        size_t count)
{
    CsvReader best = {0};
    size_t most = 0;
    for (const char *separator = ",;\t|"; *separator; separator++) {
        reader->next = text, reader->next_line = 1, reader->separator = *separator;
        for (size_t rows = 0; rows < MOST_TITLE_ROWS && *reader->next;) {
            CsvReader before = *reader;
            if (!take_row(reader))
                break;
            size_t named = 0;
            for (size_t i = 0; i < reader->cell_count; i++)
                named += column_named(reader->cells[i], columns, count) != SIZE_MAX;
            if (named > most && reader->cell_count > 1)
                most = named, best = before;
            rows += cells_in_use(reader) > 0;
        }
    }
    reader->next = best.next, reader->next_line = best.next_line;
    reader->separator = best.separator;
    return most && take_row(reader);
}

bool csv_has_header(const char *text, const char *const *columns, size_t count)
{
    AUTO(csv_close) CsvReader reader = {0};
    return find_header(&reader, text, columns, count);
}

/* A column's figure in another unit: the name's ending, the column's, and how to get there. */
static const struct {
    const char *ending, *ours, *conversion;
} other_units[] = {
    {"_ns", "_ms", "divide its values by 1,000,000"},
    {"_us", "_ms", "divide its values by 1,000"},
    {"_usec", "_ms", "divide its values by 1,000"},
    {"_s", "_ms", "multiply its values by 1,000"},
    {"_sec", "_ms", "multiply its values by 1,000"},
    {"_seconds", "_ms", "multiply its values by 1,000"},
    {"_kbps", "_bytes_per_second", "multiply its values by 1,024 (by 125 if they are kilobits)"},
    {"_mbps", "_bytes_per_second", "multiply its values by 1,048,576 (by 125,000 if megabits)"},
    {"_kb", "_bytes", "multiply its values by 1,024"},
    {"_kib", "_bytes", "multiply its values by 1,024"},
    {"_pct", "", "divide its values by 100"},
    {"_percent", "", "divide its values by 100"},
};

typedef struct {
    const char *column, *conversion; /* NULL if the name is no column in another unit */
} Likeness;

/* Such as read_kb_s or write_bw, which spelling alone would take for a rate of requests. */
static bool names_bandwidth(const char *ending)
{
    static const char *const starts[] = {"_kb",  "_kib", "_mb", "_mib",  "_gb",
                                         "_gib", "_bps", "_bw", "_bytes"};
    for (size_t i = 0; i < COUNT_OF(starts); i++)
        if (strncasecmp(ending, starts[i], strlen(starts[i])) == 0)
            return true;
    return false;
}

static const char *column_with_ending(const CsvReader *reader, size_t count, const char *name,
                                      const char *ending, const char *ours)
{
    AUTO_FREE char *renamed = format_text("%.*s%s", (int)(ending - name), name, ours);
    size_t column = column_named(renamed, reader->columns, count);
    return column == SIZE_MAX ? NULL : reader->columns[column];
}

static Likeness in_other_unit(const CsvReader *reader, size_t count, const char *cell)
{
    AUTO_FREE char *name = with_underscores(cell);
    for (const char *ending = strchr(name, '_'); ending; ending = strchr(ending + 1, '_')) {
        for (size_t i = 0; i < COUNT_OF(other_units); i++) {
            if (strcasecmp(ending, other_units[i].ending) != 0)
                continue;
            const char *column =
                column_with_ending(reader, count, name, ending, other_units[i].ours);
            if (column)
                return (Likeness){column, other_units[i].conversion};
        }
        const char *column = column_with_ending(reader, count, name, ending, "_bytes_per_second");
        if (column && names_bandwidth(ending))
            return (Likeness){column, "convert its values to bytes a second"};
    }
    return (Likeness){0};
}

static bool header_has(const CsvReader *reader, const char *column)
{
    for (size_t i = 0; column && i < reader->cell_count; i++)
        if (column_named(reader->cells[i], &column, 1) == 0)
            return true;
    return false;
}

/* As latency_p90_ms does from latency_p95_ms: that is another figure, and no slip. */
static bool differs_in_digits(const char *a, const char *b)
{
    static const char digits[] = "0123456789";
    size_t lead = strcspn(a, digits);
    return a[lead] && strncmp(a, b, lead) == 0 && strspn(b + lead, digits) &&
           text_equal(a + lead + strspn(a + lead, digits), b + lead + strspn(b + lead, digits));
}

/* A near miss is an error, unless the column that it is near is there too. */
static bool pass_over_column(const CsvReader *reader, const char *name, size_t count,
                             Sentences *notes, Error *error)
{
    const char *nearest = text_nearest(name, reader->columns, count);
    Likeness like = in_other_unit(reader, count, name);
    bool wanted = like.column && !header_has(reader, like.column);
    if (nearest && !differs_in_digits(name, nearest) && !header_has(reader, nearest) &&
        (wanted || !like.column)) {
        error_set(error, ERROR_BAD_INPUT, "unknown column \"%s\"", name);
        if (wanted)
            return hint(error, "%s, and name it \"%s\"", like.conversion, like.column);
        return hint(error, "did you mean \"%s\"?%s", nearest,
                    strstr(nearest, "_ms") || strstr(nearest, "_bytes")
                        ? " If its values are in another unit, convert them too"
                        : "");
    }
    if (wanted)
        sentences_add(notes, "%s: left out the column \"%s\"; to use it, %s, and name it \"%s\"",
                      reader->file, name, like.conversion, like.column);
    else if (*name)
        sentences_add(notes, "%s: left out the unknown column \"%s\"", reader->file, name);
    return true;
}

static bool place_column(CsvReader *reader, size_t cell, size_t count, Sentences *notes,
                         Error *error)
{
    const char *name = reader->cells[cell];
    size_t column = column_named(name, reader->columns, count);
    if (column == SIZE_MAX)
        return pass_over_column(reader, name, count, notes, error);
    if (csv_has(reader, column)) {
        error_set(error, ERROR_BAD_INPUT, "column \"%s\" appears twice", name);
        return hint(error, "remove or rename one of them");
    }
    reader->places[column] = cell;
    return true;
}

bool csv_open(CsvReader *reader, const char *text, const char *file, const char *const *columns,
              size_t count, Sentences *notes, Error *error)
{
    *reader = (CsvReader){.file = file, .columns = columns, .places = NEW(size_t, count)};
    memset(reader->places, 0xff, count * sizeof(size_t));
    if (!find_header(reader, text, columns, count)) {
        AUTO_FREE char *list = text_list(columns, count, count, false);
        error_set(error, ERROR_BAD_INPUT, "%s:1: there is no header row", file);
        return hint(error, "the first row names the columns, from %s", list);
    }
    reader->width = reader->cell_count;
    for (size_t i = 0; i < reader->cell_count; i++)
        if (!place_column(reader, i, count, notes, error))
            return csv_blame(reader, error);
    return true;
}

/* Files joined with `cat` repeat their header. */
static bool repeats_header(const CsvReader *reader)
{
    size_t first = 0;
    while (!csv_has(reader, first))
        first++;
    return strcasecmp(csv_text(reader, first), reader->columns[first]) == 0 &&
           !strpbrk(reader->cells[reader->cell_count - 1], "0123456789");
}

bool csv_next(CsvReader *reader, Error *error)
{
    while (*reader->next) {
        if (!take_row(reader)) {
            error_set(error, ERROR_BAD_INPUT, "a quote is never closed");
            error_set_hint(error, "inside a quoted cell, write a quote twice");
            return csv_blame(reader, error);
        }
        if (!cells_in_use(reader))
            continue;
        if (reader->cell_count < reader->width || cells_in_use(reader) > reader->width) {
            error_set(error, ERROR_BAD_INPUT, "the row has %zu cell%s, and the header has %zu",
                      reader->cell_count, plural(reader->cell_count), reader->width);
            error_set_hint(error, reader->cell_count < reader->width
                                      ? "leave an unknown cell empty; was the file cut short?"
                                      : "put quotes around a cell that holds the separator");
            return csv_blame(reader, error);
        }
        if (!repeats_header(reader))
            return true;
    }
    error->kind = ERROR_NONE;
    return false;
}

void csv_close(CsvReader *reader)
{
    buffer_free(&reader->row);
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

/* Semicolons go with decimal commas. Elsewhere "1,234" may be a thousand, and is refused. */
static bool parse_cell(const char *cell, char separator, double *figure)
{
    const char *comma = strchr(cell, ',');
    if (!comma)
        return number_parse(cell, figure);
    AUTO_FREE char *pointed = copy_text(cell);
    pointed[comma - cell] = '.';
    bool maybe_thousands = strlen(comma + 1) == 3 && *cell != '0' && comma - cell <= 3;
    return (separator == ';' || !maybe_thousands) && number_parse(pointed, figure);
}

static bool means_unknown(const char *cell)
{
    static const char *const spellings[] = {"", "nan", "na", "n/a", "#n/a", "null", "-"};
    for (size_t i = 0; i < COUNT_OF(spellings); i++)
        if (strcasecmp(cell, spellings[i]) == 0)
            return true;
    return false;
}

bool csv_figure(const CsvReader *reader, size_t column, double most, double *figure, Error *error)
{
    const char *cell = csv_text(reader, column), *name = reader->columns[column];
    bool is_number = *cell && parse_cell(cell, reader->separator, figure);
    if (is_number && *figure >= 0 && *figure <= most)
        return true;
    *figure = NAN;
    if (means_unknown(cell))
        return true;
    if (is_number)
        error_set(error, ERROR_BAD_INPUT, "%s \"%s\" is out of range", name, cell);
    else
        error_set(error, ERROR_BAD_INPUT, "%s \"%s\" is not a number", name, cell);
    error_set_hint(error, "write a plain number %s, or leave the cell empty if it is unknown",
                   most == 1 ? "from 0 to 1" : "of 0 or more, with no unit or thousands mark");
    return csv_blame(reader, error);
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
