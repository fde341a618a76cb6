/* Which cell of a CSV file has what: from --column, Headroom's own names, or a guess. */
#pragma once

#include "collectors/files/format.h"
#include "common/csv.h"

typedef enum {
    ROLE_TIME,
    ROLE_DATE,
    ROLE_YEAR,
    ROLE_MONTH,
    ROLE_DAY,
    ROLE_WORKLOAD,
    ROLE_HOST,
    ROLE_COMPONENT,
    ROLE_POOL,
    ROLE_COUNT
} Role;

#define NO_CELL SIZE_MAX

typedef struct {
    Figure figure;
    size_t cell;   /* NO_CELL for one that is said to be 0 */
    double factor; /* NaN if each cell must give its unit */
} FigureColumn;

typedef struct {
    size_t cells[ROLE_COUNT];
    FigureColumn figures[FIGURE_COUNT];
    size_t figure_count;
    bool is_own;      /* Headroom's: it names the time, the workload and a figure as we do */
    Sentences unused; /* the headings of the columns that are left out */
    size_t *unused_cells;
} CsvLayout;

/* For csv_find_row, with the Source. The first wants a row that names a time. */
CsvScore csv_score_timed_header, csv_score_header;

/* From the reader's header. It says what it understood. The caller names the place of an error. */
bool csv_layout_find(Source *source, const CsvReader *csv, CsvLayout *layout, Error *error);
void csv_layout_free(CsvLayout *layout);

/*
 * Whether the rule is about this heading, which is in this cell. If so it sets `unit`, to "" if the
 * rule gives none.
 */
bool rule_matches(const ColumnRule *rule, const char *heading, size_t cell, const char **unit);
/* The factor that a matching rule gives its figure. The error names the flag. */
bool rule_factor(const ColumnRule *rule, const char *heading, const char *unit, double *factor,
                 Error *error);
/* That each --column names something that a column can be. */
bool rules_check(const Harvest *harvest, Error *error);
