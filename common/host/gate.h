/* How other programs reach a gate. docs/gate.md lists its commands. */
#pragma once

#include "common/json.h"

/* Each is to be freed. */
char *gate_default_state_dir(const char *settings_path);
char *gate_socket_in(const char *state_dir);
/* From a gate's settings file, or from the socket's own path. NULL on error. */
char *gate_find_socket(const char *path, Error *error);

/* Takes `arguments` over, which may be NULL. The error is ERROR_ABSENT if no gate is running. */
json_t *gate_call(const char *socket, const char *command, json_t *arguments, Error *error);
/* What it says of a "volume" or a "pool". The error is ERROR_ABSENT if it has none of that name. */
json_t *gate_describe(const char *socket, const char *kind, const char *name, Error *error);
