#include "planner/advisor/planners.h"

#include "common/memory.h"
#include "planner/advisor/earlier.h"
#include "planner/advisor/repair.h"
#include "planner/advisor/smart.h"
#include "planner/search/race.h"

/* The first is the default. */
static const Planner planners[] = {{"search", race_plan, true}, {"smart", smart_plan, false}};

const Planner *planner_named(const char *name, Error *error)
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

Schedule planner_run(const Planner *planner, Search *search, bool *keeps_earlier)
{
    AUTO(schedule_free) Schedule repairs = {.problem = search->problem};
    repair_rules(search, &repairs);
    Schedule schedule = schedule_copy(&repairs);
    search->may_hurry = true;
    planner->plan(search, &schedule);
    search->may_hurry = false;
    if (schedule_burden(search, &schedule) >= schedule_burden(search, &repairs))
        schedule_adopt(&schedule, &repairs);
    *keeps_earlier = earlier_prevails(search, &schedule);
    return schedule;
}
