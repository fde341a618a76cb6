#include "planner/advisor/problem.h"

#include "common/memory.h"
#include "common/numbers.h"
#include "common/parallel.h"
#include "common/percentile.h"
#include "planner/advisor/demand.h"
#include "planner/advisor/openings.h"
#include "planner/advisor/recorded.h"
#include "planner/forecast/space.h"

#define ANY_SURGE_IOPS 1e8
enum { MOST_TABLED_COSTS = 1 << 20 };

/* Stands in for hardware that nothing is known of. */
static const Curve no_delay = {.queue_s = 1e-15};

static Hardware hardware_of(const char *name, const Spec *spec, const Models *models)
{
    const ComponentModel *model = models ? models_component(models, name) : NULL;
    Curve curve = model ? model->fit.curve : curve_from_spec(spec);
    Fit fit = model ? model->fit : fit_of_curve(&curve, &default_io_mix);
    double slowest_byte_s = fmax(fit.copy_read_byte_s, fit.copy_write_byte_s);
    bool judged = !model || model->basis != BASIS_PRIOR;
    return (Hardware){.name = name,
                      .curve = judged ? curve : no_delay,
                      .copy_read_byte_s = judged ? fit.copy_read_byte_s : 0,
                      .copy_write_byte_s = judged ? fit.copy_write_byte_s : 0,
                      .bytes_per_second =
                          fmin(1 / slowest_byte_s, spec->given ? spec->bytes_per_second : INFINITY),
                      .capacity_bytes = NAN,
                      .judged = judged,
                      .coupling = NO_INDEX,
                      .retire_by = END_OF_TIME};
}

static void add_pool(Problem *problem, Hardware pool, double capacity_bytes, const Indices *path,
                     NameId tier)
{
    pool.tier = tier;
    pool.capacity_bytes = capacity_bytes;
    pool.path = path;
    PUSH(problem->hardware, problem->hardware_count, pool);
}

static void list_hardware(Problem *problem, const Models *models)
{
    const Site *site = problem->site;
    for (size_t i = 0; i < site->pool_count; i++) {
        const Pool *pool = &site->pools[i];
        add_pool(problem, hardware_of(pool->name, &pool->spec, models), pool->capacity_bytes,
                 &pool->path, pool->tier);
        problem->hardware[i].retire_by = pool->retire_by;
    }
    for (size_t i = 0; i < site->catalog_count; i++) {
        const CatalogItem *item = &site->catalog[i];
        add_pool(problem, hardware_of(item->name, &item->spec, NULL), item->capacity_bytes,
                 &item->path, item->tier);
    }
    for (size_t i = 0; i < site->component_count; i++) {
        Hardware component =
            hardware_of(site->components[i].name, &site->components[i].spec, models);
        component.coupling = i;
        PUSH(problem->hardware, problem->hardware_count, component);
    }
}

static void couple(Problem *problem, Hardware *pool, const Indices *path)
{
    for (size_t i = 0; i < path->count; i++) {
        const Hardware *component = &problem->hardware[component_hardware(problem, path->items[i])];
        size_t old = pool->coupling, joined = component->coupling;
        if (!component->judged)
            continue;
        pool->coupling = joined;
        for (size_t h = 0; old != NO_INDEX && h < problem->hardware_count; h++)
            if (problem->hardware[h].coupling == old)
                problem->hardware[h].coupling = joined;
    }
}

/* A workload takes its own path along, so one that can move ties every pool to that path. */
static void find_couplings(Problem *problem)
{
    for (size_t pool = 0; pool < component_hardware(problem, 0); pool++) {
        couple(problem, &problem->hardware[pool], problem->hardware[pool].path);
        for (size_t t = 0; t < problem->tenant_count; t++) {
            const Tenant *tenant = &problem->tenants[t];
            if (tenant->movable || tenant->workload->pool == pool)
                couple(problem, &problem->hardware[pool], &tenant->workload->path);
        }
    }
}

static Tiers tiers_of(const Tenant *tenant, double margin, double peak_iops)
{
    return tiers_build(tenant->workload,
                       &(WorthContext){margin, tenant->model.io.size_bytes, tenant->promised_iops,
                                       tenant->mean_iops, tenant->likely_peak_iops, peak_iops,
                                       tenant->tail_ratio});
}

/* A thin disk takes its size until its use passes that. Declared growth is on top of the size. */
static void find_space(const Problem *problem, SampleRun history, Tenant *tenant)
{
    const Workload *workload = tenant->workload;
    SpaceTrend trend = space_forecast(history, problem->window.start);
    tenant->bytes = fmax(known_or(workload->size_bytes, 0), trend.bytes);
    tenant->used_bytes = isnan(workload->growth_bytes_per_second) ? trend.bytes : tenant->bytes;
    tenant->growth = known_or(workload->growth_bytes_per_second, trend.bytes_per_second);
}

double tenant_reckon_cost(const Problem *problem, const Tenant *tenant, size_t hardware)
{
    const Hardware *own = &problem->hardware[hardware];
    bool owned = hardware < problem->site->pool_count || hardware >= component_hardware(problem, 0);
    return curve_cost(&own->curve, &tenant->model.io) *
           (owned ? workload_load_factor(&tenant->model, own->name) : 1);
}

double *tenant_table_costs(const Problem *problem, const Tenant *tenant)
{
    if (problem->tenant_count * problem->hardware_count > MOST_TABLED_COSTS)
        return NULL;
    double *costs_s = NEW(double, problem->hardware_count);
    for (size_t h = 0; h < problem->hardware_count; h++)
        costs_s[h] = tenant_reckon_cost(problem, tenant, h);
    return costs_s;
}

static void describe_tenant(const Problem *problem, const WorkloadModel *model, Tenant *tenant)
{
    const Workload *workload = tenant->workload;
    tenant->model = workload_model_copy(model);
    tenant->costs_s = tenant_table_costs(problem, tenant);
    /* Neither the limit nor the rate that comes of it is below min_iops; and 0 is no limit. */
    double min_iops = fmax(known_or(workload->min_iops, tenant->promised_iops / 10), 1);
    tenant->throttle_achieved = model->throttle_achieved;
    tenant->least_limit = min_iops / fmin(model->throttle_achieved, 1);

    tenant->reserve = workload->time_share.reserve;
    tenant->movable = !workload->pinned && workload->size_bytes > 0;
    tenant->tiers = tiers_of(tenant, problem->site->margin, tenant->peak_iops);
}

void problem_allow_surges(Problem *problem, double margin)
{
    for (Tenant *tenant = problem->tenants; tenant < problem->tenants + problem->tenant_count;
         tenant++) {
        tiers_free(&tenant->tiers);
        tenant->tiers = tiers_of(tenant, margin, fmax(tenant->peak_iops, ANY_SURGE_IOPS));
    }
}

static double most_earned(const Problem *problem, const Tenant *tenant)
{
    size_t first = first_costed_line(problem);
    double sum = 0;
    for (size_t slot = 0; slot < problem->slot_count; slot++) {
        double hours = hours_in(slot_span(problem, slot));
        for (size_t line = first; line < problem->line_count; line++) {
            double demand = tenant_demand(problem, tenant, slot, line);
            sum += hours * worth_at(&tenant->tiers.items[0].worth, demand, demand);
        }
    }
    return sum / (double)(problem->line_count - first);
}

void problem_list_residents(Problem *problem)
{
    problem->residents = NEW(Indices, problem->site->pool_count);
    problem->max_utility = 0;
    for (size_t t = 0; t < problem->tenant_count; t++) {
        const Tenant *tenant = &problem->tenants[t];
        Indices *residents = &problem->residents[tenant->workload->pool];
        PUSH(residents->items, residents->count, t);
        problem->max_utility += most_earned(problem, tenant);
    }
}

static void sum_up(Problem *problem)
{
    double all_iops = 0, guessed_iops = 0, unsure_iops = 0;
    for (size_t t = 0; t < problem->tenant_count; t++) {
        const Tenant *tenant = &problem->tenants[t];
        problem->has_growth |= tenant_bytes(problem, tenant, END_OF_TIME) > tenant->bytes;
        all_iops += tenant->mean_iops;
        guessed_iops += tenant->grade <= HISTORY_TOO_SHORT ? tenant->mean_iops : 0;
        unsure_iops += tenant->daily_sigma * tenant->mean_iops;
    }
    problem->may_buy = guessed_iops <= all_iops / 2;
    problem->daily_sigma =
        known_or(problem->site->advisor.risk, all_iops > 0 ? unsure_iops / all_iops : 0);
}

typedef struct {
    Problem *problem;
    size_t first;
    const SampleSet *history;
    const Models *models;
} Intake;

static void take_tenant(void *context, size_t index, const Progress *progress)
{
    (void)progress;
    const Intake *intake = context;
    Problem *problem = intake->problem;
    index += intake->first;
    Tenant *tenant = &problem->tenants[index];
    const Workload *workload = tenant->workload = &problem->site->workloads[index];
    SampleRun run = samples_of(intake->history, workload->name, false);
    tenant->tail_ratio = tail_ratio_of(run, workload->goal_percentile);
    demand_fill(problem, run, tenant);
    find_space(problem, run, tenant);
    describe_tenant(problem, models_workload(intake->models, workload->name), tenant);
}

static void replay_short_histories(Problem *problem, const SampleSet *history)
{
    for (size_t pool = 0; pool < problem->site->pool_count; pool++)
        recorded_load_replay(problem, history, pool);
    for (Tenant *tenant = problem->tenants; tenant < problem->tenants + problem->tenant_count;
         tenant++) {
        if (tenant->grade != HISTORY_TOO_SHORT)
            continue;
        tiers_free(&tenant->tiers);
        tenant->tiers = tiers_of(tenant, problem->site->margin, tenant->peak_iops);
    }
}

Span problem_window(const Site *site, const PlanRequest *request)
{
    Time length = request->window ? request->window : site->window;
    Time start = site->start != NO_TIME ? site->start
                                        : time_ceil(request->now, length >= DAY ? HOUR : MINUTE);
    return (Span){start, start + length};
}

bool problem_begin(const Site *site, const Models *models, const PlanRequest *request,
                   Problem *problem, Error *error)
{
    *problem = (Problem){.site = site,
                         .request = *request,
                         .window = problem_window(site, request),
                         .budget = known_or(request->budget, site->budget),
                         .tenants = NEW(Tenant, site->workload_count),
                         .tenant_count = site->workload_count};
    for (size_t t = 0; t < site->workload_count; t++)
        if (!models_workload(models, site->workloads[t].name))
            return fail(error, "the models are of another site: they lack workload \"%s\"",
                        site->workloads[t].name);
    problem->request.effort = request->effort > 0 ? request->effort : 1;
    demand_choose_slots(problem);
    openings_list(problem);
    list_hardware(problem, models);
    return true;
}

bool problem_take(Problem *problem, size_t first, size_t count, const SampleSet *history,
                  const Models *models, const Progress *progress, Error *error)
{
    return parallel_run(take_tenant, &(Intake){problem, first, history, models}, count,
                        (Stint){"forecasting", 0, 1}, progress, error);
}

bool problem_finish(Problem *problem, Error *error)
{
    find_couplings(problem);
    problem_list_residents(problem);
    sum_up(problem);
    return isfinite(problem->max_utility) ||
           bad_input(error, "the site's rates and utilities are too large to add up");
}

bool problem_build(const Site *site, const SampleSet *history, const Models *models,
                   const PlanRequest *request, const Progress *progress, Problem *problem,
                   Error *error)
{
    if (!problem_begin(site, models, request, problem, error) ||
        !problem_take(problem, 0, site->workload_count, history, models, progress, error))
        return false;
    replay_short_histories(problem, history);
    return problem_finish(problem, error);
}

bool problem_build_usual(const Site *site, const SampleSet *history, const Models *models,
                         const PlanRequest *request, const Progress *progress, Problem *problem,
                         Error *error)
{
    return problem_begin(site, models, request, problem, error) &&
           problem_take(problem, 0, site->workload_count, history, models, progress, error) &&
           problem_finish(problem, error);
}

void problem_free(Problem *problem)
{
    for (size_t t = 0; t < problem->tenant_count; t++) {
        tiers_free(&problem->tenants[t].tiers);
        workload_model_free(&problem->tenants[t].model);
        free(problem->tenants[t].costs_s);
        free(problem->tenants[t].demand);
    }
    for (size_t pool = 0; problem->residents && pool < problem->site->pool_count; pool++)
        free(problem->residents[pool].items);
    free(problem->residents);
    free(problem->tenants);
    free(problem->hardware);
    free(problem->openings);
    *problem = (Problem){0};
}
