/* A chart in block characters, for a terminal. */
#pragma once

#include "common/json.h"

/* From the JSON of chart.h: its main series as an area, and its baseline and limit over that. */
void text_chart_print(const json_t *json, FILE *out);
