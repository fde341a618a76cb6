/* CSV as spreadsheets save it: commas, semicolons or tabs, quotes, blank rows, a title on top. */
#pragma once

#include "common/error.h"
#include "common/text.h"

typedef struct {
    const char *file;
    const char *next; /* the text still to read */
    size_t next_line;
    char separator;
    Buffer row;
    /* The row last read. Cells are trimmed. */
    size_t line;
    char **cells;
    size_t cell_count;
    /* From the header. */
    size_t width;
    const char *const *columns;
    size_t *places; /* for each of `columns`, its cell, or SIZE_MAX */
} CsvReader;

/* Whether one of the first rows has two cells or more, one of which is among `columns`. */
bool csv_has_header(const char *text, const char *const *columns, size_t count);

/*
 * Finds the header, whose names match `columns` in any case and order. A name that is nearly one
 * of them is an error; any other is passed over, with a note. `text` is from textfile_read.
 */
bool csv_open(CsvReader *reader, const char *text, const char *file, const char *const *columns,
              size_t count, Sentences *notes, Error *error);
/* False at the end, and on an error; `error->kind` is ERROR_NONE at the end. */
bool csv_next(CsvReader *reader, Error *error);
void csv_close(CsvReader *reader);

bool csv_has(const CsvReader *reader, size_t column);
const char *csv_text(const CsvReader *reader, size_t column); /* "" if the column is absent */
/* From 0 to `most`, or NaN for an empty cell. The error names the place. */
bool csv_figure(const CsvReader *reader, size_t column, double most, double *figure, Error *error);

/* Puts "FILE:LINE: " before the error's message. */
#define csv_blame(reader, error) error_at((error), "%s:%zu", (reader)->file, (reader)->line)

/* Quotes where needed, and guards text that a spreadsheet would run as a formula with a "'". */
void csv_write_text(Buffer *out, const char *text);
/* The shortest digits that read back the same; nothing for NaN. */
void csv_write_figure(Buffer *out, double figure);
