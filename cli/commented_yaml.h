/* A JSON object with comments among its keys, to be written as YAML or, without them, as JSON. */
#pragma once

#include "common/json.h"

/* It goes before the key that is put next. */
void comment_add(json_t *object, const char *format, ...) __attribute__((format(printf, 2, 3)));
void comments_remove(json_t *value);
/* An object's values are scalars, objects, or arrays of either. To be freed. */
char *commented_yaml(json_t *object);
