/* Pictures for a page. Their colours are in style.c. */
#pragma once

#include "common/plan.h"

/* A <figure>, from the JSON of chart.h. */
void svg_chart(Buffer *page, const json_t *json);
/* A row for each purchase, each workload that moves, and each that is throttled. */
void svg_timeline(Buffer *page, const Plan *plan);
