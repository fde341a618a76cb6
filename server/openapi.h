/* The API's description, which is docs/openapi.yaml, built into the server. */
#pragma once

#include "common/json.h"

extern const char openapi_yaml[];

json_t *openapi_read(Error *error); /* NULL on error */
