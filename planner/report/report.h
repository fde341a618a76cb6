/* Reports on a site's past and future, as the command line, the API and the web page give them. */
#pragma once

#include "common/views/sheet.h"
#include "planner/model/models.h"

/* Each is NO_TIME, 0 or NULL unless it was given. */
typedef struct {
    Time from, to;
    Time last, next; /* the length of the period, looking back or ahead */
    const char *only;
} ReportQuery;

#define REPORT_QUERY_KEYS "from", "to", "last", "next", "only"

typedef struct {
    const Site *site;
    const SampleSet *samples; /* sorted */
    const Models *models;     /* of the site, or NULL to learn them */
    const json_t *plans;      /* those that were approved, with "execution" and "course"; or NULL */
    Time now;
    const Progress *progress;
} Evidence;

typedef enum { OF_SAMPLES, OF_PLANS, OF_FUTURE } ReportSubject;

typedef struct Study Study;

typedef struct {
    const char *name, *title, *label; /* the last is for a menu */
    const char *explanation;          /* how to read it */
    const char *if_empty;
    const Column *columns;
    ReportSubject subject;
    Time usual_length;
    bool needs_demand; /* it reads `Study.problem`, so the site's models and forecasts are made */
    bool needs_plans;  /* it reads `Evidence.plans` */
    bool (*write)(Study *study, Error *error);
} Report;

extern const Report slo_report, headroom_report, neighbours_report, accuracy_report, fit_report,
    actions_report, cost_report;
extern const Report *const reports[]; /* ends with NULL */

const Report *report_named(const char *name, Error *error); /* or NULL */
/* From an object of texts, which must outlast the query. An empty text is none. */
bool report_query_read(const Report *report, const json_t *json, ReportQuery *query, Error *error);
/* docs/reports.md describes the JSON. NULL on error. */
json_t *report_make(const Report *report, const Evidence *evidence, const ReportQuery *query,
                    Error *error);
