#include "planner/advisor/placement.h"

#include "common/memory.h"
#include "common/numbers.h"
#include "common/units.h"
#include "planner/advisor/caveats.h"
#include "planner/advisor/rules.h"
#include "planner/advisor/search.h"
#include "planner/advisor/walk.h"

typedef struct {
    size_t pool;
    char *obstacle; /* NULL if it may go there */
    double added_loss, peak_busy, peak_latency_s, free_bytes;
} Option;

static char *obstacle_to(const Schedule *idle, size_t index, size_t pool)
{
    const Tenant *tenant = &idle->problem->tenants[index];
    const Hardware *hardware = pool_hardware(idle, pool);
    const Indices *group = &tenant->workload->together;
    const Workload *leader = group->count ? idle->problem->tenants[group->items[0]].workload : NULL;
    double lacking =
        rules_breach(idle, pool).excess_bytes + tenant_bytes(idle->problem, tenant, END_OF_TIME);
    if (!tenant_may_enter(tenant, hardware))
        return copy_text(hardware->retire_by == END_OF_TIME ? "it is not of an allowed tier"
                                                            : "it is being retired");
    if (leader && leader->pool != pool)
        return format_text("%s is elsewhere", leader->name);
    if (rules_keep_apart(idle, index, pool))
        return copy_text("apart_from forbids it");
    if (!hardware->judged)
        return copy_text("nothing says how fast it is");
    if (isnan(hardware->capacity_bytes))
        return copy_text("it has no \"capacity\" in the site");
    if (lacking > 0)
        return format_text("it lacks %s", size_phrase(lacking).text);
    return copy_text(rules_earliest_arrival(idle, index, pool) == END_OF_TIME
                         ? "it has too little time left to reserve"
                         : NULL);
}

/* At the likeliest demand, with no throttle. The newcomer is its pool's last. */
static void find_peak(const Schedule *schedule, size_t tenant, Option *option)
{
    const Problem *problem = schedule->problem;
    AUTO(walk_free)
    Walk walk = walk_begin(schedule, pool_group(schedule, option->pool), problem->window);
    walk_next(&walk);
    const Member *member = walk.scene.members;
    while (member->tenant != &problem->tenants[tenant])
        member++;
    for (size_t slot = 0; slot < problem->slot_count; slot++) {
        scene_load(&walk.scene, slot, 0);
        scene_loss(&walk.scene);
        option->peak_busy = fmax(option->peak_busy, walk.scene.stations[member->stops[0]].busy);
        option->peak_latency_s = fmax(option->peak_latency_s, member->latency_s);
    }
    option->peak_latency_s *= member->tenant->tail_ratio;
}

static Option try_pool(Search *search, Problem *problem, size_t pool)
{
    const Schedule idle = {.problem = problem};
    size_t tenant = problem->tenant_count - 1;
    Option option = {.pool = pool, .obstacle = obstacle_to(&idle, tenant, pool)};
    if (option.obstacle)
        return option;
    Indices *residents = &problem->residents[pool];
    double before = pools_loss(search, &idle, &pool, 1, problem->window);
    PUSH(residents->items, residents->count, tenant);
    option.added_loss = fmax(pools_loss(search, &idle, &pool, 1, problem->window) - before, 0);
    option.free_bytes = fmax(floor(-rules_breach(&idle, pool).excess_bytes), 0);
    find_peak(&idle, tenant, &option);
    residents->count--;
    return option;
}

/* Of pools that lose alike, the one that stays furthest from full. */
static int by_merit(const void *left, const void *right)
{
    const Option *a = left, *b = right;
    if (!a->obstacle != !b->obstacle)
        return a->obstacle ? 1 : -1;
    if (a->added_loss != b->added_loss)
        return a->added_loss < b->added_loss ? -1 : 1;
    if (a->peak_busy != b->peak_busy)
        return a->peak_busy < b->peak_busy ? -1 : 1;
    return a->pool < b->pool ? -1 : 1;
}

static json_t *option_to_json(const Site *site, const Option *option)
{
    const char *name = site->pools[option->pool].name;
    return option->obstacle ? json_pack("{s:s, s:s}", "pool", name, "obstacle", option->obstacle)
                            : json_pack("{s:s, s:o, s:o, s:o, s:o}", "pool", name, "added_loss",
                                        json_figure(option->added_loss), "peak_busy",
                                        json_figure(option->peak_busy), "peak_latency_ms",
                                        json_figure(1000 * option->peak_latency_s), "free_bytes",
                                        json_figure(option->free_bytes));
}

/* So that its own path ties together every pool that it is tried on. */
static Site with_movable_newcomer(const Site *site)
{
    Site copy = *site;
    copy.workloads = copy_items(site->workloads, site->workload_count, sizeof(Workload));
    Workload *newcomer = &copy.workloads[site->workload_count - 1];
    newcomer->pinned = false;
    newcomer->size_bytes = known_or(newcomer->size_bytes, 1);
    return copy;
}

json_t *placement_rank(const Site *site, const SampleSet *history, const Models *models,
                       const PlanRequest *request, const Progress *progress, Error *error)
{
    Site own = with_movable_newcomer(site);
    AUTO_FREE Workload *workloads = own.workloads;
    AUTO(problem_free) Problem problem = {0};
    if (!problem_build(&own, history, models, request, progress, &problem, error))
        return NULL;
    const Workload *newcomer = &workloads[site->workload_count - 1];
    problem.residents[newcomer->pool].count--;
    AUTO(search_free) Search search = search_begin(&problem, progress, error);
    AUTO_FREE Option *options = NEW(Option, site->pool_count);
    for (size_t pool = 0; pool < site->pool_count && search_goes_on(&search); pool++)
        options[pool] = try_pool(&search, &problem, pool);
    qsort(options, site->pool_count, sizeof *options, by_merit);
    AUTO_JSON json_t *pools = json_array();
    for (size_t i = 0; i < site->pool_count; i++) {
        json_array_append_new(pools, option_to_json(site, &options[i]));
        free(options[i].obstacle);
    }
    AUTO(plan_free) Plan plan = {0};
    caveats_add(&problem, history, models, &plan);
    return search.cancelled
               ? NULL
               : json_pack("{s:s, s:o, s:o, s:o, s:O}", "workload", newcomer->name, "start",
                           json_time(problem.window.start), "end", json_time(problem.window.end),
                           "warnings", json_sentences(&plan.warnings), "pools", pools);
}
