#include "cli/planning.h"

#include <math.h>
#include <time.h>

#include "cli/client.h"
#include "common/console/terminal.h"
#include "common/memory.h"
#include "common/units.h"
#include "planner/advisor/problem.h"

static bool put_number(json_t *request, const char *key, const char *text, Error *error)
{
    double number = NAN;
    if (text && (!number_parse(text, &number) || number < 0)) {
        error_set(error, ERROR_BAD_INPUT, "%s \"%s\" is not a number of 0 or more", key, text);
        return hint(error, "write it with no unit or separator, like %s",
                    text_equal(key, "budget") ? "20000" : "4");
    }
    json_put_figure(request, key, number);
    return true;
}

json_t *planning_request(const Arguments *arguments, const char *window, const char *budget,
                         Error *error)
{
    AUTO_JSON json_t *request = json_object();
    AUTO_JSON json_t *changes = json_array();
    json_put_text(request, "window", window);
    json_put_text(request, "planner", argument(arguments, "planner"));
    json_put_text(request, "time_limit", argument(arguments, "time-limit"));
    for (size_t i = 0; i < arguments->option_count; i++)
        if (text_equal(arguments->options[i].name, "what-if") &&
            json_array_append_new(changes, json_string(arguments->options[i].value)) != 0)
            return bad_input(error, "--what-if is not UTF-8"), NULL;
    if (json_array_size(changes))
        json_object_set(request, "what_if", changes);
    return put_number(request, "budget", budget, error) &&
                   put_number(request, "effort", argument(arguments, "effort"), error) &&
                   put_number(request, "seed", argument(arguments, "seed"), error) &&
                   plan_request_read(request, &(PlanRequest){0}, error)
               ? json_incref(request)
               : NULL;
}

static Time offset_at(Time time)
{
    struct tm parts;
    return localtime_r(&(time_t){time}, &parts) ? parts.tm_gmtoff : 0;
}

/* The samples have been read by now, so the process's zone is free to change. */
static bool list_shifts(LocalSite *local, const char *path, Error *error)
{
    const Automation *automation = &local->site.automation;
    PlanRequest *request = &local->inquiry.request;
    if (!automation->window_count || !automation->time_zone)
        return true;
    if (!zone_use(automation->time_zone, error))
        return error_at(error, "%s: time_zone", path);
    Span window = problem_window(&local->site, request);
    for (Time time = time_floor(window.start, HOUR); time < window.end; time += HOUR / 2)
        if (!request->shift_count ||
            offset_at(time) != local->shifts[request->shift_count - 1].offset)
            PUSH(local->shifts, request->shift_count, (ZoneShift){time, offset_at(time)});
    request->shifts = local->shifts;
    return true;
}

bool local_site_load(const Arguments *arguments, const json_t *request, LocalSite *local,
                     Error *error)
{
    const char *path = arguments->operands[0];
    Inquiry *inquiry = &local->inquiry;
    *inquiry =
        (Inquiry){.site = &local->site, .history = &local->history, .progress = &local->progress};
    if (!plan_request_read(request, &inquiry->request, error))
        return false;
    local->progress = progress_within(terminal_progress, inquiry->request.time_limit_s);
    site_free(&local->site); /* an earlier request may have changed it */
    if (!site_load(path, &local->site, error) ||
        (!local->history.count &&
         !site_history_load_to_start(arguments, &local->site, path, &local->history, error)))
        return false;
    inquiry->request.now = local->history.count ? samples_end(&local->history) : time(NULL);
    return list_shifts(local, path, error);
}

void local_site_free(LocalSite *local)
{
    site_free(&local->site);
    samples_free(&local->history);
    models_free(&local->models);
    free(local->shifts);
}

/* Those of a site that a what-if changes are learned after the change. */
static bool learn_once(LocalSite *local, const json_t *changes, Error *error)
{
    if (changes)
        return true;
    local->inquiry.models = &local->models;
    return local->models.component_count ||
           models_learn(&local->site, &local->history, &local->progress, &local->models, error);
}

static json_t *ask(const Arguments *arguments, const json_t *request, const Plan *earlier,
                   LocalSite *local, Error *error)
{
    if (!arguments->operand_count)
        return client_post(arguments, "what-if", request, error);
    const json_t *changes = json_object_get(request, "what_if");
    AUTO(plan_free) Plan plan = {0};
    if (!local_site_load(arguments, request, local, error) || !learn_once(local, changes, error))
        return NULL;
    local->inquiry.request.earlier = earlier;
    return inquiry_plan(&local->inquiry, changes, &plan, error) ? plan_to_json(&plan) : NULL;
}

json_t *planning_ask(const Arguments *arguments, const json_t *request, const Plan *earlier,
                     Error *error)
{
    AUTO(local_site_free) LocalSite local = {0};
    return ask(arguments, request, earlier, &local, error);
}

json_t *planning_ask_each(const Arguments *arguments, const json_t *requests, Error *error)
{
    AUTO(local_site_free) LocalSite local = {0};
    AUTO_JSON json_t *plans = json_array();
    for (size_t i = 0; i < json_array_size(requests); i++)
        if (json_array_append_new(
                plans, ask(arguments, json_array_get(requests, i), NULL, &local, error)) != 0)
            return NULL;
    return json_incref(plans);
}
