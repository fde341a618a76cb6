/* What a column's heading says: which figure it holds, and in what unit. */
#pragma once

#include "collectors/files/row.h"

typedef struct {
    Figure figure; /* or NO_FIGURE */
    double factor; /* to the figure's own unit; NaN if the heading does not say */
} Meaning;

/* It takes a heading only if it knows every word, so "Network read KB/s" is no figure. */
Meaning heading_meaning(const char *heading);
/* For text that is only a unit, such as "us", "KiB/s", "B/5m", "/min" or "%". NaN if it is none. */
double unit_factor(const char *unit, Figure figure);
/* The same for the unit that ends any heading, as in "Fibre in [KB/s]" or "svc_us". */
double heading_factor(const char *heading, Figure figure);
/* Units that the figure may have, for a hint. */
const char *figure_units(Figure figure);
