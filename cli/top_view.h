/* One frame of `headroom top`, from what GET /api/v1/now gives. */
#pragma once

#include "common/json.h"

/* With every row. */
void top_print(const json_t *now);
/* Within so many lines, of which the last has no newline. `trouble` may be NULL. */
void top_print_within(const json_t *now, size_t lines, const char *trouble);
