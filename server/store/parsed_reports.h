/*
 * Agents' reports, parsed once for the whole process. Several chores read all of them every second,
 * and few have changed since. They are shared between threads, so nothing may change one.
 */
#pragma once

#include "common/json.h"

/* {host: [stamp, report]} as they now stand, which the caller keeps for as long as it likes. */
json_t *parsed_reports_known(void);
/* {host: stamp} of those, as text, to be freed. */
char *parsed_reports_stamps(const json_t *known);
/* The report in `text`, which has this stamp. NULL on error. */
json_t *parsed_reports_add(const char *host, const char *stamp, const char *text, Error *error);
void parsed_reports_forget(void);
