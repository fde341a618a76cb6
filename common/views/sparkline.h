/* Figures over time as block characters. */
#pragma once

#include "common/text.h"

enum { SPARKLINE_WIDTH = 20, BLOCK_LEVELS = 8 };

/* By eighths of a character's height, from none to all. */
extern const char *const blocks[BLOCK_LEVELS + 1];

/* The highest known figure in one of `parts` equal parts of the values; NaN if there is none. */
double peak_of_part(const double *values, size_t count, size_t part, size_t parts);
/* From 0 to `top`, or to the highest value if that is more. What is unknown is a dot. */
Phrase sparkline(const double *values, size_t count, double top);
