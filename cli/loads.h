/* `headroom model --at`: a CSV of loads, and what the models say of each. */
#pragma once

#include "planner/model/models.h"

/* An object for each row, in order, with the keys of `load_answer_keys`. NULL on error. */
json_t *loads_predict(const char *path, const Models *models, Error *error);

extern const char *const load_answer_keys[]; /* ends with NULL */
