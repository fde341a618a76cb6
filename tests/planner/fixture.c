#include "tests/planner/fixture.h"

Site site_of(const char *text)
{
    Site site;
    Error error;
    cr_assert(site_parse(text, strlen(text), "site", &site, &error), "%s", error.message);
    return site;
}

Sample *add_sample(SampleSet *samples, const char *name, Time time, double iops)
{
    Sample sample = sample_unknown();
    sample.subject = names_add(&samples->names, name);
    sample.time = time;
    sample.iops = iops;
    samples_add(samples, &sample);
    return &samples->items[samples->count - 1];
}

Models models_of(const Site *site, SampleSet *samples)
{
    Models models;
    Error error;
    for (size_t i = 0; i < samples->count; i++)
        sample_complete(&samples->items[i]);
    samples_sort(samples);
    cr_assert(models_learn(site, samples, NULL, &models, &error), "%s", error.message);
    return models;
}

Plan plan_as_asked(const char *site_text, SampleSet *history, PlanRequest request)
{
    SampleSet none = {0};
    history = history ? history : &none;
    AUTO(site_free) Site site = site_of(site_text);
    AUTO(models_free) Models models = models_of(&site, history);
    Plan plan;
    Error error;
    request.now = MONDAY;
    request.budget = NAN;
    cr_assert(advise(&site, history, &models, &request, NULL, &plan, &error), "%s", error.message);
    return plan;
}

Plan plan_with_history(const char *site_text, SampleSet *history)
{
    return plan_as_asked(site_text, history, (PlanRequest){0});
}

Plan smart_plan_of(const char *site_text)
{
    return plan_as_asked(site_text, NULL, (PlanRequest){.planner = "smart"});
}

double cost_of(const Plan *plan)
{
    return plan->with_plan.loss + plan->spend;
}

Plan plan_of(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    AUTO_FREE char *text = format_text_list(format, arguments);
    va_end(arguments);
    return plan_with_history(text, NULL);
}

size_t count_actions(const Plan *plan, ActionKind kind)
{
    size_t count = 0;
    for (size_t i = 0; i < plan->action_count; i++)
        count += plan->actions[i].kind == kind;
    return count;
}

const Action *find_action(const Plan *plan, ActionKind kind, const char *workload)
{
    for (size_t i = 0; i < plan->action_count; i++)
        if (plan->actions[i].kind == kind &&
            (!workload || text_equal(plan->actions[i].workload, workload)))
            return &plan->actions[i];
    return NULL;
}
