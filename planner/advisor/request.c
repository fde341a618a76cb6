#include "planner/advisor/request.h"

#include <math.h>

#include "common/numbers.h"
#include "common/site.h"
#include "common/units.h"
#include "planner/advisor/planners.h"

#define LEAST_EFFORT 0.01
#define MOST_EFFORT 1000.0
#define LARGEST_SEED 1e15

static bool is_absent(const json_t *value)
{
    return !value || json_is_null(value);
}

static bool has_kinds(const json_t *json, Error *error)
{
    static const char *const texts[] = {"window", "planner", "time_limit", NULL};
    static const char *const numbers[] = {"budget", "effort", "seed", NULL};
    for (const char *const *key = texts; *key; key++)
        if (!is_absent(json_object_get(json, *key)) && !json_get_text(json, *key))
            return bad_input(error, "the request's \"%s\" is not a string", *key);
    for (const char *const *key = numbers; *key; key++)
        if (!is_absent(json_object_get(json, *key)) && isnan(json_get_figure(json, *key)))
            return bad_input(error, "the request's \"%s\" is not a number", *key);
    return true;
}

static bool read_time_limit(const char *text, double *seconds, Error *error)
{
    if (!duration_parse(text, seconds, error))
        return error_at(error, "time limit");
    return *seconds > 0 || bad_input(error, "a time limit must be more than nothing");
}

bool plan_request_read(const json_t *json, PlanRequest *request, Error *error)
{
    const char *window = json_get_text(json, "window"), *limit = json_get_text(json, "time_limit");
    double seed = known_or(json_get_figure(json, "seed"), 0);
    *request = (PlanRequest){.budget = json_get_figure(json, "budget"),
                             .planner = json_get_text(json, "planner"),
                             .effort = known_or(json_get_figure(json, "effort"), 1),
                             .wants_course = json_get_flag(json, "course")};
    if (!has_kinds(json, error))
        return false;
    if (request->budget < 0)
        return bad_input(error, "budget \"%g\" is not a number of 0 or more", request->budget);
    if (request->effort < LEAST_EFFORT || request->effort > MOST_EFFORT)
        return bad_input(error, "effort \"%g\" is not from %g to %g", request->effort, LEAST_EFFORT,
                         MOST_EFFORT);
    if (seed < 0 || seed > LARGEST_SEED || seed != floor(seed))
        return bad_input(error, "seed \"%g\" is not a whole number of up to 15 digits", seed);
    request->seed = (unsigned long long)seed;
    return (!window || window_parse(window, &request->window, error)) &&
           (!limit || read_time_limit(limit, &request->time_limit_s, error)) &&
           planner_named(request->planner, error);
}
