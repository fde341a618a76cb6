#include "planner/control/remedy.h"

#include "common/memory.h"
#include "common/numbers.h"
#include "planner/advisor/ration.h"
#include "planner/advisor/rules.h"

/* Only the heaviest few are tried, and the few with the tightest goals. */
enum { TRIED_OF_EACH = 4, SPEEDS_TRIED = 4 };
/* A surge keeps an account for each remedy, so in a large site only some pools are tried. */
enum { POOLS_TRIED = 16 };

typedef enum { BEFORE, COPYING, AFTER } Stage;

size_t moment_slot(const Moment *moment)
{
    const Problem *problem = moment->problem;
    return slot_at(problem,
                   time_max(time_min(moment->now, problem->window.end - 1), problem->window.start));
}

double moment_demand(const Moment *moment, size_t tenant)
{
    const Problem *problem = moment->problem;
    return known_or(moment->served[tenant].demand,
                    tenant_demand(problem, &problem->tenants[tenant], moment_slot(moment), 0));
}

static bool is_tied(const Problem *problem, size_t hardware, size_t other)
{
    size_t coupling = problem->hardware[hardware].coupling;
    return hardware == other ||
           (coupling != NO_INDEX && coupling == problem->hardware[other].coupling);
}

static void add_pool(Scene *scene, const Moment *moment, const Remedy *remedy, Stage stage,
                     size_t hardware)
{
    const Problem *problem = moment->problem;
    size_t station = scene_add_pool(scene, hardware);
    bool is_source = hardware == moment->pool, is_target = hardware == remedy->hardware;
    const Indices *residents =
        hardware < problem->site->pool_count ? &problem->residents[hardware] : &(Indices){0};
    for (size_t i = 0; i < residents->count; i++)
        if (stage != AFTER || residents->items[i] != remedy->tenant)
            scene_add_member(scene, station, hardware, residents->items[i]);
    if (stage == AFTER && is_target)
        scene_add_member(scene, station, hardware, remedy->tenant);
    if (stage == COPYING && (is_source || is_target))
        scene_add_copy(scene, station, remedy->bytes_per_second, is_source);
}

/* Over both pools, and all that components tie to them. */
static double loss_at(const Moment *moment, const Remedy *remedy, Stage stage)
{
    const Problem *problem = moment->problem;
    size_t pools = problem->site->pool_count;
    AUTO(scene_free) Scene scene = scene_make(problem, pools + 1);
    for (size_t pool = 0; pool < pools; pool++)
        if (is_tied(problem, pool, moment->pool) || is_tied(problem, pool, remedy->hardware))
            add_pool(&scene, moment, remedy, stage, pool);
    if (remedy_buys(problem, remedy))
        add_pool(&scene, moment, remedy, stage, remedy->hardware);
    for (Member *member = scene.members; member < scene.members + scene.member_count; member++)
        member->rate = member->demand =
            moment_demand(moment, (size_t)(member->tenant - problem->tenants));
    return ration(&scene);
}

double moment_loss(const Moment *moment)
{
    return loss_at(moment, &(Remedy){.hardware = moment->pool}, BEFORE);
}

static void add_best(const Moment *moment, bool by_goal, Indices *chosen)
{
    const Problem *problem = moment->problem;
    const Indices *residents = &problem->residents[moment->pool];
    size_t best = NO_INDEX;
    double best_score = 0;
    for (size_t i = 0; i < residents->count; i++) {
        size_t index = residents->items[i];
        const Tenant *tenant = &problem->tenants[index];
        double score =
            by_goal ? 1 / tenant->workload->goal_s
                    : moment_demand(moment, index) * tenant_cost(problem, tenant, moment->pool);
        if (tenant_moves_alone(tenant) && score > best_score && !indices_have(chosen, index)) {
            best = index;
            best_score = score;
        }
    }
    if (best != NO_INDEX)
        PUSH(chosen->items, chosen->count, best);
}

static bool is_allowed(const Moment *moment, const Remedy *remedy)
{
    const Problem *problem = moment->problem;
    const Hardware *target = &problem->hardware[remedy->hardware];
    if (remedy_buys(problem, remedy))
        return problem->may_buy &&
               problem->site->catalog[remedy->hardware - problem->site->pool_count].cost <=
                   moment->budget &&
               problem->tenants[remedy->tenant].bytes <= target->capacity_bytes;
    return remedy->hardware != moment->pool && target->judged &&
           rules_earliest_arrival(&(Schedule){.problem = problem}, remedy->tenant,
                                  remedy->hardware) != END_OF_TIME;
}

typedef struct {
    size_t pool;
    double score;
} Ranked;

static int by_rising_score(const void *left, const void *right)
{
    const Ranked *a = left, *b = right;
    return a->score != b->score ? (a->score > b->score) - (a->score < b->score)
                                : (a->pool > b->pool) - (a->pool < b->pool);
}

/* By the forecast, so that the same pools are tried from one moment to the next. */
static double *usual_loads(const Problem *problem)
{
    double *busy = NEW(double, problem->site->pool_count);
    for (const Tenant *tenant = problem->tenants; tenant < problem->tenants + problem->tenant_count;
         tenant++)
        busy[tenant->workload->pool] +=
            tenant->mean_iops * tenant_cost(problem, tenant, tenant->workload->pool);
    return busy;
}

/* Fills `targets` up to `most` with the pools that would be the quickest, or else the emptiest. */
static void add_pools(const Moment *moment, size_t tenant, const double *loads, bool by_latency,
                      size_t most, Indices *targets)
{
    const Problem *problem = moment->problem;
    size_t count = problem->site->pool_count;
    AUTO_FREE Ranked *ranked = NEW(Ranked, count);
    for (size_t pool = 0; pool < count; pool++) {
        double busy = loads[pool] + moment_demand(moment, tenant) *
                                        tenant_cost(problem, &problem->tenants[tenant], pool);
        const Curve *curve = &problem->hardware[pool].curve;
        ranked[pool] = (Ranked){pool, by_latency ? curve_overload_latency(curve, busy) : busy};
    }
    qsort(ranked, count, sizeof *ranked, by_rising_score);
    for (const Ranked *next = ranked; next < ranked + count && targets->count < most; next++)
        if (is_allowed(moment, &(Remedy){.tenant = tenant, .hardware = next->pool}))
            indices_add_once(targets, next->pool);
}

static Indices targets_for(const Moment *moment, size_t tenant, const double *loads)
{
    const Problem *problem = moment->problem;
    Indices targets = {0};
    add_pools(moment, tenant, loads, true, POOLS_TRIED / 2, &targets);
    add_pools(moment, tenant, loads, false, POOLS_TRIED, &targets);
    for (size_t item = problem->site->pool_count; item < component_hardware(problem, 0); item++)
        if (is_allowed(moment, &(Remedy){.tenant = tenant, .hardware = item}))
            PUSH(targets.items, targets.count, item);
    return targets;
}

Remedy *remedies_find(const Moment *moment, size_t *count)
{
    Indices tenants = {0}, targets[2 * TRIED_OF_EACH];
    AUTO_FREE double *loads = usual_loads(moment->problem);
    Remedy *remedies = NULL;
    *count = 0;
    for (int i = 0; i < 2 * TRIED_OF_EACH; i++)
        add_best(moment, i % 2, &tenants);
    for (size_t i = 0; i < tenants.count; i++)
        targets[i] = targets_for(moment, tenants.items[i], loads);
    for (size_t to = 0; to < component_hardware(moment->problem, 0); to++) {
        double before = NAN;
        for (size_t i = 0; i < tenants.count; i++) {
            Remedy remedy = {.tenant = tenants.items[i], .hardware = to};
            if (!indices_have(&targets[i], to))
                continue;
            before = isnan(before) ? loss_at(moment, &remedy, BEFORE) : before;
            remedy.gain = before - loss_at(moment, &remedy, AFTER);
            if (remedy.gain > 1e-6 * before)
                PUSH(remedies, *count, remedy);
        }
    }
    for (size_t i = 0; i < tenants.count; i++)
        free(targets[i].items);
    free(tenants.items);
    return remedies;
}

/* A slower copy hurts less, and leaves the throttles on for longer. */
void remedy_price(const Moment *moment, Remedy *remedy)
{
    const Problem *problem = moment->problem;
    const Site *site = problem->site;
    double before = loss_at(moment, remedy, BEFORE), least = INFINITY;
    Remedy trial = *remedy;
    trial.bytes_per_second =
        MOST_COPY_SHARE * fmin(problem->hardware[moment->pool].bytes_per_second,
                               problem->hardware[remedy->hardware].bytes_per_second);
    for (int i = 0; i < SPEEDS_TRIED; i++, trial.bytes_per_second /= 2) {
        double hours = problem->tenants[remedy->tenant].bytes / trial.bytes_per_second / HOUR;
        trial.cost = fmax(loss_at(moment, &trial, COPYING) - before, 0) * hours;
        if (i == 0 || trial.cost + trial.gain * hours < least) {
            least = trial.cost + trial.gain * hours;
            *remedy = trial;
        }
    }
    remedy->cost += site->move_cost;
    if (remedy_buys(problem, remedy))
        remedy->cost += site->catalog[remedy->hardware - site->pool_count].cost;
}
