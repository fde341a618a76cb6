#include "planner/advisor/advisor.h"

#include "common/memory.h"
#include "common/numbers.h"
#include "common/parallel.h"
#include "planner/advisor/bound.h"
#include "planner/advisor/caveats.h"
#include "planner/advisor/course.h"
#include "planner/advisor/districts.h"
#include "planner/advisor/findings.h"
#include "planner/advisor/planners.h"
#include "planner/advisor/publish.h"
#include "planner/advisor/rules.h"
#include "planner/advisor/spread.h"

/* The work on one district, or on the whole of a site that is not divided. */
typedef struct {
    const Problem *problem;
    Schedule schedule, unbought;
    Sentences purchase_names;
    Plan plan;
    double *line_costs;
    Course course;
    double nearness; /* of its nearest risk */
    bool is_legal, keeps_earlier, was_hurried;
} Part;

typedef struct {
    const Planner *planner;
    Districts districts;
    Part *parts;
    size_t count;
} Work;

static void work_free(Work *work)
{
    for (size_t i = 0; i < work->count; i++) {
        Part *part = &work->parts[i];
        schedule_free(&part->schedule);
        schedule_free(&part->unbought);
        sentences_free(&part->purchase_names);
        plan_free(&part->plan);
        free(part->line_costs);
        course_free(&part->course);
    }
    free(work->parts);
    districts_free(&work->districts);
}

typedef void PartStep(const Work *work, Part *part, Search *search);

static void schedule_part(const Work *work, Part *part, Search *search)
{
    part->schedule = planner_run(work->planner, search, &part->keeps_earlier);
    part->is_legal = rules_allow_schedule(&part->schedule);
    part->was_hurried = search->was_hurried;
    schedule_adopt(&part->unbought, &search->unbought);
}

static void publish_part(const Work *work, Part *part, Search *search)
{
    (void)work;
    search->share = 1;
    search->was_hurried = part->was_hurried;
    schedule_adopt(&search->unbought, &part->unbought);
    AUTO(verdict_free)
    Verdict verdict = verdict_of(search, &part->schedule, part->purchase_names.items);
    part->plan = publish(&verdict);
    part->nearness = findings_explain(&verdict, &part->plan);
    part->line_costs = spread_costs(&verdict);
    if (part->problem->request.wants_course)
        part->course = course_of(&verdict);
}

typedef struct {
    const Work *work;
    PartStep *step;
} Pass;

static bool run_step(Pass pass, size_t index, const Progress *progress, Error *error)
{
    Part *part = &pass.work->parts[index];
    AUTO(search_free) Search search = search_begin(part->problem, progress, error);
    pass.step(pass.work, part, &search);
    return search_goes_on(&search);
}

static void run_task(void *pass, size_t index, const Progress *progress)
{
    run_step(*(Pass *)pass, index, progress, &(Error){0});
}

/* A single part has the cores to itself. */
static bool run_pass(Pass pass, Stint stint, const Progress *progress, Error *error)
{
    return pass.work->count == 1
               ? run_step(pass, 0, progress, error)
               : parallel_run(run_task, &pass, pass.work->count, stint, progress, error);
}

/* Each takes its item's name, and the first number that is free. */
static void name_purchases(const Work *work, const Site *site)
{
    AUTO_FREE size_t *numbers = NEW(size_t, site->catalog_count);
    for (Part *part = work->parts; part < work->parts + work->count; part++) {
        while (part->purchase_names.count < part->schedule.purchase_count) {
            size_t item = part->schedule.purchases[part->purchase_names.count].item;
            AUTO_FREE char *name = format_text("%s-%zu", site->catalog[item].name, ++numbers[item]);
            if (names_find(&site->pool_names, name) == NO_NAME &&
                names_find(&site->component_names, name) == NO_NAME)
                sentences_add(&part->purchase_names, "%s", name);
        }
    }
}

static void add_outcome(Outcome *sum, const Outcome *outcome)
{
    sum->loss += outcome->loss;
    sum->hours_missed += outcome->hours_missed;
    sum->hours_held += outcome->hours_held;
}

static void take_part(Plan *plan, Part *part)
{
    Plan *own = &part->plan;
    for (size_t i = 0; i < own->action_count; i++)
        PUSH(plan->actions, plan->action_count, own->actions[i]);
    own->action_count = 0;
    for (size_t i = 0; i < own->problems.count; i++)
        sentences_add(&plan->problems, "%s", own->problems.items[i]);
    add_outcome(&plan->without_action, &own->without_action);
    add_outcome(&plan->with_plan, &own->with_plan);
    plan->spend += own->spend;
    plan->broken_rules += own->broken_rules;
    plan->real_money &= own->real_money;
    plan->keeps_earlier &= part->keeps_earlier;
    plan->was_cut_short |= part->was_hurried;
}

static json_t *join_courses(const Work *work, Time start)
{
    AUTO(course_free) Course whole = {0};
    for (size_t i = 0; i < work->count; i++)
        course_join(&whole, &work->parts[i].course);
    return course_to_json(&whole, start);
}

static Plan join_parts(const Work *work, const Problem *problem)
{
    Plan plan = {.planner = copy_text(work->planner->name),
                 .start = problem->window.start,
                 .end = problem->window.end,
                 .budget = problem->budget,
                 .max_utility = problem->max_utility,
                 .real_money = true,
                 .keeps_earlier = true};
    AUTO_FREE double *costs = NEW(double, problem->line_count);
    Part *nearest = work->parts;
    for (Part *part = work->parts; part < work->parts + work->count; part++) {
        take_part(&plan, part);
        nearest = part->nearness > nearest->nearness ? part : nearest;
        for (size_t line = 0; line < problem->line_count; line++)
            costs[line] += part->line_costs[line];
    }
    plan_sort_actions(&plan);
    plan.course = problem->request.wants_course ? join_courses(work, plan.start) : NULL;
    plan.nearest_risk = plan.with_plan.loss <= 0 ? TAKE(nearest->plan.nearest_risk) : NULL;
    double cost = plan.with_plan.loss + plan.spend;
    plan.value_at_risk = fmax(spread_at_risk(problem, costs), cost);
    plan.lower_bound = cost > 0 ? fmin(bound_of(problem), cost) : 0;
    return plan;
}

bool advise(const Site *site, const SampleSet *history, const Models *models,
            const PlanRequest *request, const Progress *progress, Plan *plan, Error *error)
{
    AUTO(problem_free) Problem problem = {0};
    AUTO(work_free) Work work = {.planner = planner_named(request->planner, error)};
    *plan = (Plan){0};
    if (!work.planner ||
        !problem_build(site, history, models, request, progress, &problem, error) ||
        (work.planner->divides && !districts_make(&problem, progress, &work.districts, error)))
        return false;
    work.count = size_max(work.districts.count, 1);
    work.parts = NEW(Part, work.count);
    for (size_t i = 0; i < work.count; i++)
        work.parts[i].problem = work.districts.count ? &work.districts.items[i].problem : &problem;
    if (!run_pass((Pass){&work, schedule_part}, (Stint){"planning", 0, 0.9}, progress, error))
        return false;
    for (size_t i = 0; i < work.count; i++)
        if (!work.parts[i].is_legal)
            return fail(error, "planner \"%s\" broke a rule, which is a fault in it",
                        work.planner->name);
    name_purchases(&work, site);
    if (!run_pass((Pass){&work, publish_part}, (Stint){"planning", 0.9, 1}, progress, error))
        return false;
    *plan = join_parts(&work, &problem);
    caveats_add(&problem, history, models, plan);
    return true;
}
