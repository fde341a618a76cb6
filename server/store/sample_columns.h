/* SQL for the samples' figures, whose columns come from sample_fields. */
#pragma once

#include "common/text.h"

/* Appends the pattern, with each '@' standing for the name. */
void sql_add_pattern(Buffer *sql, const char *pattern, const char *name);
/* The pattern once for each figure. To be freed. */
char *for_each_figure(const char *pattern);
