/* Figures over time, to draw in a terminal or on a page. docs/reports.md has the JSON. */
#pragma once

#include "common/json.h"

/* In the order that they are drawn. LOW and HIGH are the edges of a band about the others. */
typedef enum {
    SERIES_LOW,
    SERIES_HIGH,
    SERIES_BASELINE,
    SERIES_EXTRA,
    SERIES_MAIN,
    SERIES_ROLES
} SeriesRole;

extern const char *const series_role_names[SERIES_ROLES];

/* `unit` is "" for none, and "%" for shares of 1. `limit` may be NaN. */
json_t *chart_new(const char *title, const char *unit, Time start, Time step, double limit);
/* It takes `values` over, and does nothing if they are NULL. One series for each role. */
void chart_add(json_t *chart, SeriesRole role, const char *label, json_t *values);
/* To four digits, which is all that a picture can show. */
json_t *chart_figures(const double *figures, size_t count);

typedef struct {
    const char *title, *unit;
    Time start, step;
    size_t count;
    const char *labels[SERIES_ROLES];
    double *values[SERIES_ROLES]; /* NULL for a role that it lacks */
    double limit;
    double top; /* a round figure above all but a band's wildest peaks */
} Chart;

/* The texts stay the JSON's. */
Chart chart_read(const json_t *json);
void chart_free(Chart *chart);
Phrase chart_figure_phrase(const Chart *chart, double figure);
const char *chart_limit_label(const Chart *chart);
