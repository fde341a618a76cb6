#include "planner/advisor/advisor.h"

#include "common/memory.h"
#include "common/units.h"
#include "planner/advisor/caveats.h"
#include "planner/advisor/publish.h"
#include "planner/advisor/repair.h"
#include "planner/advisor/review.h"
#include "planner/advisor/rules.h"
#include "planner/advisor/smart.h"

typedef struct {
    const char *name;
    void (*plan)(Search *search, Schedule *schedule);
} Planner;

/* The first is the default. */
static const Planner planners[] = {{"smart", smart_plan}};

static const Planner *find_planner(const char *name, Error *error)
{
    const char *names[COUNT_OF(planners)];
    for (size_t i = 0; i < COUNT_OF(planners); i++) {
        if (!name || text_equal(name, planners[i].name))
            return &planners[i];
        names[i] = planners[i].name;
    }
    AUTO_FREE char *list = text_list(names, COUNT_OF(names), COUNT_OF(names), true);
    error_set(error, ERROR_BAD_INPUT, "there is no planner \"%s\"", name);
    error_set_hint(error, "choose from %s", list);
    return NULL;
}

bool plan_request_parse(const char *window, const char *budget, const char *planner,
                        PlanRequest *request, Error *error)
{
    *request = (PlanRequest){.budget = NAN, .planner = planner};
    if (budget && (!number_parse(budget, &request->budget) || request->budget < 0)) {
        error_set(error, ERROR_BAD_INPUT, "budget \"%s\" is not a number of 0 or more", budget);
        return hint(error, "write it with no unit or separator, like 20000");
    }
    return (!window || window_parse(window, &request->window, error)) &&
           find_planner(planner, error);
}

/* Never costs more than throttles and the repairs alone would. */
static Schedule make_schedule(Search *search, const Planner *planner)
{
    Span window = search->problem->window;
    Schedule repairs = {.problem = search->problem};
    repair_rules(search, &repairs);
    AUTO(schedule_free) Schedule schedule = schedule_copy(&repairs);
    planner->plan(search, &schedule);
    review_schedule(search, &schedule);
    if (schedule_cost(search, &schedule, window) < schedule_cost(search, &repairs, window))
        schedule_adopt(&repairs, &schedule);
    return repairs;
}

bool advise(const Site *site, const SampleSet *history, const Models *models,
            const PlanRequest *request, const Progress *progress, Plan *plan, Error *error)
{
    const Planner *planner = find_planner(request->planner, error);
    AUTO(problem_free) Problem problem = {0};
    *plan = (Plan){0};
    if (!planner || !problem_build(site, history, models, request, progress, &problem, error))
        return false;
    AUTO(search_free) Search search = search_begin(&problem, progress, error);
    AUTO(schedule_free) Schedule schedule = make_schedule(&search, planner);
    if (!search_goes_on(&search))
        return false;
    if (!rules_allow_schedule(&schedule))
        return fail(error, "planner \"%s\" broke a rule, which is a fault in it", planner->name);
    AUTO(verdict_free) Verdict verdict = verdict_of(&search, &schedule);
    *plan = publish(&verdict);
    plan->planner = copy_text(planner->name);
    caveats_add(&problem, history, models, plan);
    if (search.cancelled)
        plan_free(plan);
    return !search.cancelled;
}
