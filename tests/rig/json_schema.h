/* As much of JSON Schema as the API's description uses. */
#pragma once

#include "tests/support/support.h"

/* What `node` refers to inside `root`, if it is a $ref, or else itself. Asserts that it is there.
 */
json_t *schema_resolve(const json_t *root, const json_t *node);
/*
 * The first way in which `value`, which is at `place`, does not fit; or NULL. It is stricter than
 * the standard: an object may have no key that its schema does not provide for.
 */
const char *schema_misfit(const json_t *root, const json_t *schema, const json_t *value,
                          const char *place);
