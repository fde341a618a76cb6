#include "planner/advisor/caveats.h"

#include "common/memory.h"
#include "common/units.h"
#include "planner/forecast/moments.h"

enum {
    NAMES_IN_A_LINE = 5,
    NEWS = 14 * DAY,
    STALE = 8 * DAY, /* just over the week that `import --shift-to-now` can leave */
};

typedef struct {
    const Problem *problem;
    const SampleSet *history;
    const Models *models;
    Plan *plan;
} Audit;

typedef bool Test(const Audit *audit, const Tenant *tenant);

static bool is_too_short(const Audit *audit, const Tenant *tenant)
{
    (void)audit;
    return tenant->grade == HISTORY_TOO_SHORT;
}

static bool has_no_history(const Audit *audit, const Tenant *tenant)
{
    (void)audit;
    return tenant->grade == HISTORY_NONE;
}

static bool lacks_weeks(const Audit *audit, const Tenant *tenant)
{
    return tenant->grade == HISTORY_NO_WEEKLY && hours_in(audit->problem->window) > 24;
}

static bool is_stale(const Audit *audit, const Tenant *tenant)
{
    return tenant->history_end != NO_TIME &&
           audit->problem->window.start - tenant->history_end > STALE;
}

static bool has_guessed_io(const Audit *audit, const Tenant *tenant)
{
    return tenant->peak_iops > 0 &&
           models_workload(audit->models, tenant->workload->name)->io_is_guess;
}

static bool lacks_size(const Audit *audit, const Tenant *tenant)
{
    return audit->plan->with_plan.loss > 0 && !tenant->movable && !tenant->workload->pinned;
}

/* The names of the tenants that pass, to be freed; or NULL if none does. */
static char *tenants_that(const Audit *audit, Test *test, const Tenant **first)
{
    AUTO_FREE const char **names = NULL;
    size_t count = 0;
    for (size_t t = 0; t < audit->problem->tenant_count; t++) {
        const Tenant *tenant = &audit->problem->tenants[t];
        if (!test(audit, tenant))
            continue;
        if (!count && first)
            *first = tenant;
        PUSH(names, count, tenant->workload->name);
    }
    return count ? text_list(names, count, NAMES_IN_A_LINE, false) : NULL;
}

static void audit_history(const Audit *audit)
{
    Sentences *warnings = &audit->plan->warnings;
    const Tenant *brief = NULL, *old = NULL;
    AUTO_FREE char *too_short = tenants_that(audit, is_too_short, &brief);
    AUTO_FREE char *none = tenants_that(audit, has_no_history, NULL);
    AUTO_FREE char *stale = tenants_that(audit, is_stale, &old);
    const char *no_purchase =
        audit->problem->may_buy ? "" : ", and no purchase is proposed for speed";
    if (brief)
        sentences_add(warnings,
                      "History is too short to forecast: %s of %s. The plan assumes that the "
                      "recorded load goes on. Limits are for its busiest moments%s. Import two "
                      "days at least, and two weeks to see a weekly pattern.",
                      duration_phrase((double)brief->history_span).text, too_short, no_purchase);
    if (none)
        sentences_add(warnings,
                      "There is no history to forecast %s from. Demand is taken as a steady "
                      "slo.iops, or else as nothing%s. Import samples from before the plan's "
                      "start, or give a \"demand\".",
                      none, no_purchase);
    if (old)
        sentences_add(warnings,
                      "The history of %s ends on %s, long before the plan starts. Import newer "
                      "samples.",
                      stale, date_phrase(old->history_end).text);
    AUTO_FREE char *no_weeks = tenants_that(audit, lacks_weeks, NULL);
    audit->plan->confident = !warnings->count;
    if (no_weeks)
        sentences_add(warnings,
                      "There are under two weeks of history for %s, so a weekly pattern may be "
                      "missed.",
                      no_weeks);
}

/* One warning for all the hardware that has the same advice. */
static void audit_model(const Audit *audit, const ComponentModel *const *models, size_t count,
                        size_t index)
{
    const ComponentModel *model = models[index];
    AUTO_FREE const char **names = NULL;
    size_t named = 0;
    for (size_t i = 0; i < count; i++) {
        if (!text_equal(models[i]->advice, model->advice))
            continue;
        if (i < index)
            return;
        PUSH(names, named, models[i]->name);
    }
    AUTO_FREE char *list = text_list(names, named, NAMES_IN_A_LINE, false);
    sentences_add(&audit->plan->warnings, "%s %s%s: %s.",
                  model->basis == BASIS_PRIOR ? "Goals cannot be judged on"
                                              : "The model is weak for",
                  list, named > 1 ? ". For each" : "", model->advice);
    audit->plan->confident = false;
}

static void audit_hardware(const Audit *audit)
{
    const Problem *problem = audit->problem;
    const Site *site = problem->site;
    AUTO_FREE const ComponentModel **weak = NULL;
    AUTO_FREE const char **unsized = NULL;
    size_t weak_count = 0, unsized_count = 0;
    for (size_t i = 0; i < site->pool_count + site->component_count; i++) {
        bool is_pool = i < site->pool_count;
        const char *name =
            is_pool ? site->pools[i].name : site->components[i - site->pool_count].name;
        const ComponentModel *model = models_component(audit->models, name);
        AUTO_FREE char *change = model ? component_change_note(model) : NULL;
        if (change && problem->window.start - model->changed_at < NEWS)
            sentences_add(&audit->plan->warnings, "%s", change);
        if (model && model->advice)
            PUSH(weak, weak_count, model);
        if (is_pool && isnan(site->pools[i].capacity_bytes))
            PUSH(unsized, unsized_count, name);
    }
    for (size_t i = 0; i < weak_count; i++)
        audit_model(audit, weak, weak_count, i);
    AUTO_FREE char *list = text_list(unsized, unsized_count, NAMES_IN_A_LINE, false);
    if (unsized_count && site->pool_count > 1 && audit->plan->with_plan.loss > 0)
        sentences_add(&audit->plan->warnings,
                      "Nothing can move to %s without a \"capacity\" in the site.", list);
}

static void audit_workloads(const Audit *audit)
{
    Sentences *warnings = &audit->plan->warnings;
    AUTO_FREE char *guessed = tenants_that(audit, has_guessed_io, NULL);
    AUTO_FREE char *unsized = tenants_that(audit, lacks_size, NULL);
    if (guessed)
        sentences_add(warnings,
                      "The requests of %s are taken to be %s. Give an \"io\", or import bytes a "
                      "second.",
                      guessed, size_phrase(default_io_mix.size_bytes).text);
    if (unsized)
        sentences_add(warnings, "Without a \"size\" in the site, %s cannot be moved.", unsized);
}

/* Where a workload that the site lacks last ran. One that was always idle ran nowhere. */
typedef enum { ON_SITE_POOL, ON_UNSTATED_POOL, ON_OTHER_POOL, NOWHERE } Whereabouts;

static Whereabouts whereabouts_of(const Audit *audit, const char *name)
{
    SampleRun run = samples_of(audit->history, name, false);
    if (run_is_idle(run))
        return NOWHERE;
    NameId pool = run.count ? run.items[run.count - 1].pool : NO_NAME;
    const char *pool_name = pool == NO_NAME ? name : audit->history->names.text[pool];
    if (names_find(&audit->problem->site->pool_names, pool_name) != NO_NAME)
        return ON_SITE_POOL;
    return text_equal(pool_name, name) ? ON_UNSTATED_POOL : ON_OTHER_POOL;
}

static void audit_strangers(const Audit *audit, Whereabouts where)
{
    static const char *const effects[NOWHERE] = {
        [ON_SITE_POOL] = "That load ran on the site's pools. Their models count it, but the plan "
                         "does not, so they may be busier than it says. Add it to \"workloads\".",
        [ON_UNSTATED_POOL] =
            "That load is left out. If it shares one of the site's pools, the "
            "pool's model takes it for slowness, and is wrong: add it to \"workloads\".",
        [ON_OTHER_POOL] = "That load ran on other pools, and is left out."};
    AUTO_FREE const char **names = NULL;
    size_t count = 0;
    /* The site's workloads come first among the models. */
    for (size_t i = audit->problem->tenant_count; i < audit->models->workload_count; i++)
        if (whereabouts_of(audit, audit->models->workloads[i].name) == where)
            PUSH(names, count, audit->models->workloads[i].name);
    if (!count)
        return;
    AUTO_FREE char *list = text_list(names, count, NAMES_IN_A_LINE, false);
    sentences_add(&audit->plan->warnings, "There are samples of %s, which the site lacks. %s", list,
                  effects[where]);
    audit->plan->confident &= where != ON_SITE_POOL;
}

static void audit_resolution(const Audit *audit)
{
    const Problem *problem = audit->problem;
    if (problem->longest_exact_window)
        sentences_add(
            &audit->plan->warnings,
            "This window is planned in steps of %s, each at its peak demand, so hours "
            "missed, loss and the need to act are overstated. A window of up to %s avoids that.",
            duration_phrase((double)problem->step).text,
            duration_phrase((double)problem->longest_exact_window).text);
}

void caveats_add(const Problem *problem, const SampleSet *history, const Models *models, Plan *plan)
{
    Audit audit = {problem, history, models, plan};
    audit_history(&audit);
    audit_hardware(&audit);
    audit_workloads(&audit);
    for (Whereabouts where = 0; where < NOWHERE; where++)
        audit_strangers(&audit, where);
    audit_resolution(&audit);
}
