/* What a gate is doing, for people to read. */
#pragma once

#include "common/json.h"

/* From two of its `status` replies, a moment apart. */
void gate_view_print(const json_t *before, const json_t *after);
