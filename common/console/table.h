/* Aligned columns and wrapped paragraphs, for people to read. */
#pragma once

#include "common/console/terminal.h"
#include "common/json.h"

typedef struct {
    /*
     * A letter for each column: 'l' left, 'r' right, 'w' left and may wrap, 's' a sparkline. With a
     * capital, the column is left out where there is no room, from the right.
     */
    const char *align;
    char **cells; /* row by row; the first row is the heading */
    Tone *tones;  /* as `cells` */
    size_t cell_count;
} Table;

/* Adds a row: one text for each column. The texts are copied. */
#define TABLE_ROW(table, ...)                                                                      \
    table_add((table), (const char *const[]){__VA_ARGS__},                                         \
              sizeof((const char *const[]){__VA_ARGS__}) / sizeof(const char *))

void table_add(Table *table, const char *const *cells, size_t count);
/* For a row that is built a cell at a time, to its end. */
void table_add_cell(Table *table, const char *text);
/* Of a cell in the last row. */
void table_set_tone(Table *table, size_t column, Tone tone);
/*
 * On a terminal it is made to fit, at the last by giving each cell a line. Into a pipe, each row
 * stays on one line.
 */
void table_print(const Table *table, FILE *out);
void table_free(Table *table);

/* A figure of a JSON object as a cell: a number, or a share in percent; "-" if it is unknown. */
Phrase figure_cell(const json_t *object, const char *key);
Phrase size_cell(const json_t *object, const char *key);
Phrase percent_cell(double share);

/* Prints `lead` and then the text, wrapped on a terminal with a hanging indent. */
void paragraph_print(FILE *out, const char *lead, const char *text);
