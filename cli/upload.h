/* Sends samples to the server, a few megabytes at a time. It stores all of them or none. */
#pragma once

#include "collectors/files/import.h"
#include "common/console/command.h"

/*
 * With the text of a `site`, or NULL, which is stored along with them. NULL on error; else the
 * reply of POST site or POST samples.
 */
json_t *upload(const Arguments *arguments, Import *import, const char *site, Error *error);
/* Says what a reply of POST samples says, for people. */
void upload_print(const json_t *reply);
