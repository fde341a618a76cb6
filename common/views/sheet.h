/* Rows of JSON objects under fixed columns, as a table for people or as CSV. */
#pragma once

#include "common/console/table.h"

typedef enum {
    CELL_NAME,
    CELL_TEXT,    /* may wrap */
    CELL_VERDICT, /* text, in the colour of the row's "severity" */
    CELL_NUMBER,
    CELL_SHARE, /* from 0 to 1, shown in percent */
    CELL_MS,
    CELL_HOURS,
    CELL_SIZE,
    CELL_MOMENT,
    CELL_DATE,
    CELL_TREND,       /* an array of figures; not in CSV */
    CELL_SHARE_TREND, /* the same, on a scale up to 1 at least */
} CellKind;

/* A list of them ends with {0}. */
typedef struct {
    const char *key;     /* in the rows, and in CSV */
    const char *heading; /* NULL if it is only for CSV */
    CellKind kind;
    bool is_optional; /* a narrow terminal leaves it out */
} Column;

typedef enum { SEVERITY_NONE, SEVERITY_OK, SEVERITY_WARNING, SEVERITY_CRITICAL } Severity;

/* Sets the row's "verdict" and "severity". */
void row_put_verdict(json_t *row, Severity severity, const char *verdict);

/* `align` is the table's, and must outlast it. */
Table sheet_table(const Column *columns, const json_t *rows, Phrase *align);
void sheet_write_csv(Buffer *out, const Column *columns, const json_t *rows);
