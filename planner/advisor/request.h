/* What a plan is asked for with, beside the site. */
#pragma once

#include "common/plan.h"

/* From this time on, a zone's clock is `offset` seconds ahead of UTC. */
typedef struct {
    Time from, offset;
} ZoneShift;

typedef struct {
    /* The start, if the site has none. The plan begins at the next round time from here. */
    Time now;
    Time window;         /* 0: the site's */
    double budget;       /* NaN: the site's */
    const char *planner; /* NULL: the default */
    double effort;       /* a multiple of the usual; 0 is the usual */
    unsigned long long seed;
    double time_limit_s;     /* 0: none. The caller keeps it, through its Progress */
    const Plan *earlier;     /* kept unless the new one is clearly better; or NULL */
    const ZoneShift *shifts; /* of the change windows' zone, in order; none is UTC */
    size_t shift_count;
    bool wants_course; /* see course.h */
    bool is_kept;      /* in memory for hours, so a large site gets fewer paths */
} PlanRequest;

#define PLAN_REQUEST_KEYS "window", "budget", "planner", "effort", "seed", "time_limit"

/* From an object with any of those keys, which must outlast the request. The caller sets the rest.
 */
bool plan_request_read(const json_t *json, PlanRequest *request, Error *error);
