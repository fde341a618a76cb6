/* Sample files, as every command that reads them does it. */
#pragma once

#include "common/console/command.h"
#include "common/json.h"
#include "common/sample.h"
#include "common/site.h"

/* clang-format off */
#define SAMPLE_FILE_OPTIONS \
    {"pool", "NAME=PATTERN", "workloads that match, such as 'sd[bc]', share this pool"}, \
    {"date-order", "dmy|mdy", "how to read a date such as 03/04/2024"}, \
    {"timezone", "ZONE", "of times that state none, such as Europe/Paris (default: UTC)"}
/* clang-format on */

/*
 * Reads the operands into one sorted set, obeying the options above. Notes go to standard error.
 * Samples may run up to now, or up to `as_of` if that is later; it may be NO_TIME.
 */
bool sample_files_load(const Arguments *arguments, Time as_of, SampleSet *samples, Error *error);
/* The same for the site's `history`, if it has one, up to now: all that a server would store. */
bool site_history_load(const Arguments *arguments, const Site *site, const char *site_path,
                       SampleSet *samples, Error *error);
/* Up to a `start` in the future too, for a what-if that stores nothing. */
bool site_history_load_to_start(const Arguments *arguments, const Site *site, const char *site_path,
                                SampleSet *samples, Error *error);

/* Makes it the zone of this process. */
bool zone_use(const char *zone, Error *error);

/* Sample CSV in a JSON string. */
json_t *samples_as_json_text(const SampleSet *samples);
/* The server stores all of them or none. NULL on error; else its reply. */
json_t *samples_upload(const Arguments *arguments, const SampleSet *samples, Error *error);
/* Says what that reply says, for people. */
void upload_print(const json_t *reply);
