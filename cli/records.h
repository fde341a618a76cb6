/* Prints an array of flat JSON objects as JSON, CSV or a table, as the flags ask. */
#pragma once

#include "common/console/command.h"
#include "common/json.h"

/* `keys` ends with NULL, and gives the columns. */
void records_print(const Arguments *arguments, const json_t *records, const char *const *keys);
