/* What plan, compare and place share: a request from the options, and a site file to ask of. */
#pragma once

#include "cli/sample_files.h"
#include "planner/advisor/inquiry.h"

/* clang-format off */
#define SEARCH_OPTIONS \
    {"what-if", "YAML", "such as 'grow: orders, factor: 2' or 'lose: array'; may repeat"}, \
    {"planner", "search|smart", "the default, or SMART as published"}, \
    {"effort", "N", "a multiple of the search's usual work (default: 1)"}, \
    {"seed", "N", "of the search; each gives the same plan every time (default: 0)"}, \
    {"time-limit", "DURATION", "stop searching then, with the best plan so far"}
/* clang-format on */

/* As the server takes it, and checked. `window` and `budget` are as typed, or NULL. */
json_t *planning_request(const Arguments *arguments, const char *window, const char *budget,
                         Error *error);

/* Starts as {0}. */
typedef struct {
    Site site;
    SampleSet history;
    Models models; /* once a plan has needed them */
    ZoneShift *shifts;
    Progress progress;
    Inquiry inquiry;
} LocalSite;

/* The first operand is its file. `request` must outlast it. A second call keeps the history. */
bool local_site_load(const Arguments *arguments, const json_t *request, LocalSite *local,
                     Error *error);
void local_site_free(LocalSite *local);

/* From the site file, or else by the server, which stores nothing. `earlier` may be NULL. */
json_t *planning_ask(const Arguments *arguments, const json_t *request, const Plan *earlier,
                     Error *error);
/* The same for an array of requests, with history read and learned from once. */
json_t *planning_ask_each(const Arguments *arguments, const json_t *requests, Error *error);
