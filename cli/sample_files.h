/* Sample files, as every command that reads them does it. */
#pragma once

#include "collectors/files/import.h"
#include "common/console/command.h"
#include "common/site.h"

/* clang-format off */
#define SAMPLE_FILE_OPTIONS \
    {"pool", "NAME=PATTERN", "workloads that match, such as 'sd[bc]', share this pool"}, \
    {"date-order", "dmy|mdy", "how to read a date such as 03/04/2024"}, \
    {"timezone", "ZONE", "of times that state none, such as Europe/Paris (default: UTC)"}, \
    {"column", "WHAT=HEADING[:UNIT]", "what a column holds, such as 'latency_ms=Resp:us'"}, \
    {"decimal", "point|comma", "how to read a number such as 1,234"}, \
    {"name", "NAME", "of a file's one workload; a * stands for the file's own names"}, \
    {"keep", "PATTERN", "take just the devices or workloads that match"}, \
    {"began", "TIME", "when a recording with no timestamps began"}, \
    {"interval", "DURATION", "between its reports; or in which to count a trace's requests"}, \
    {"request-size", "SIZE", "turns bytes into requests, where a file has only bytes"}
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

/* Reads the operands in the same way, for a command that takes their samples one at a time. */
bool sample_files_open(const Arguments *arguments, Import *import, Error *error);
/* The same for the site's `history`. If it has none, `import->count` stays 0. */
bool site_history_open(const Arguments *arguments, const Site *site, const char *site_path,
                       Import *import, Error *error);

/* Makes it the zone of this process. */
bool zone_use(const char *zone, Error *error);
