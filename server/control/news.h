/* What is worth recording, of the difference between one verdict and the next. */
#pragma once

#include "common/json.h"

/* `before` may be NULL. It marks in `verdict` the figures that it last recorded. */
void news_add(const char *pool, const json_t *before, json_t *verdict, json_t *events);

/* Of a verdict's workload: "120 IOPS" or "8 outstanding requests"; "" if nothing holds it. */
Phrase hold_phrase(const json_t *entry);
