/* CSV as spreadsheets save it: commas, semicolons or tabs, quotes, blank rows, a title on top. */
#pragma once

#include "common/numerals.h"
#include "common/textstream.h"

enum { CSV_HEAD_BYTES = 1 << 15 }; /* a header is looked for in this much */

typedef struct {
    TextStream *text;
    char separator;
    Numerals numerals;
    Sentences header;
    /* The row last read. Cells are trimmed. */
    size_t line;
    char **cells;
    size_t cell_count, cell_room;
    Buffer row;
    /* From csv_open. */
    const char *const *columns;
    size_t *places; /* for each of `columns`, its cell, or SIZE_MAX */
} CsvReader;

/* How like the wanted row the reader's is; 0 if not at all. */
typedef size_t CsvScore(const CsvReader *reader, const void *context);

/* The line of the first early row with the best score under any separator, or 0. */
size_t csv_find_row(const char *head, CsvScore *score, const void *context, char *separator);
/* Reads as far as that row, and takes it as the header. False if there is none. */
bool csv_begin(CsvReader *reader, TextStream *text, CsvScore *score, const void *context);
/*
 * The next row that is not blank, of any width; a last one that is cut inside quotes has no cells.
 * False at the end, and on an error; `error->kind` is ERROR_NONE at the end.
 */
bool csv_row(CsvReader *reader, Error *error);
void csv_close(CsvReader *reader);

size_t csv_cells_in_use(const CsvReader *reader);
bool csv_row_is(const CsvReader *reader, const Sentences *cells); /* in any case */
/* The header's cell of this name, in any case and with spaces for underscores; or SIZE_MAX. */
size_t csv_find_column(const CsvReader *reader, const char *column);
/* The one of `columns` that the header lacks and `name` is likely a slip for, or NULL. */
const char *csv_misspelt_column(const CsvReader *reader, const char *name,
                                const char *const *columns, size_t count);

/* These three leave it to the caller to name the place. An unknown number is NaN. */
bool csv_check_width(const CsvReader *reader, Error *error);
bool csv_number(CsvReader *reader, const char *cell, const char *name, double *number,
                Error *error);
bool csv_check_range(const char *cell, const char *name, double figure, double most, Error *error);

/*
 * For a file of fixed columns: finds the header, whose names match `columns` in any case and order.
 * A name that is nearly one of them is an error; any other is passed over.
 */
bool csv_open(CsvReader *reader, TextStream *text, const char *const *columns, size_t count,
              Error *error);
/* As csv_row, for a row as wide as the header. */
bool csv_next(CsvReader *reader, Error *error);
bool csv_has(const CsvReader *reader, size_t column);
const char *csv_text(const CsvReader *reader, size_t column); /* "" if the column is absent */
/* From 0 to `most`, or NaN for an empty cell. The error names the place. */
bool csv_figure(CsvReader *reader, size_t column, double most, double *figure, Error *error);

/* Puts "FILE:LINE: " before the error's message. */
#define csv_blame(reader, error) error_at((error), "%s:%zu", (reader)->text->label, (reader)->line)

/* Quotes where needed, and guards text that a spreadsheet would run as a formula with a "'". */
void csv_write_text(Buffer *out, const char *text);
/* The shortest digits that read back the same; nothing for NaN. */
void csv_write_figure(Buffer *out, double figure);
