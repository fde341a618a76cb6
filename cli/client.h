/* The command line's way to the server. docs/api.md lists the routes. */
#pragma once

#include "common/console/command.h"
#include "common/json.h"

/*
 * Each finds the server and its token from the flags, the environment, the settings file or the
 * defaults. `path` follows "/api/v1/". The reply is the caller's; NULL means an error, which keeps
 * the server's message, hint and kind.
 */
json_t *client_get(const Arguments *arguments, const char *path, Error *error);
json_t *client_post(const Arguments *arguments, const char *path, const json_t *body, Error *error);
json_t *client_send_text(const Arguments *arguments, const char *method, const char *path,
                         const Buffer *text, Error *error);
