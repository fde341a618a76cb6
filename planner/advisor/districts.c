#include "planner/advisor/districts.h"

#include "common/memory.h"
#include "common/numbers.h"
#include "planner/advisor/merged.h"
#include "planner/advisor/repair.h"
#include "planner/advisor/rules.h"

#define USABLE 0.92       /* of a district's speed, when its needs are guessed */
#define FULL_EFFORT 400.0 /* tenants; past that, effort for each falls */
#define LEAST_EFFORT 0.15
enum { USUAL_TENANTS = 100, FEWEST_TO_DIVIDE = 300, FEWEST_CLUSTERS = 4 };

/* Pools that must be planned together; or a district while it is being filled. */
typedef struct {
    Indices pools;
    double tenants;
    double excess; /* its load, less its share of the site's by its speed */
} Cluster;

static size_t root_of(size_t *roots, size_t pool)
{
    while (roots[pool] != pool)
        pool = roots[pool] = roots[roots[pool]];
    return pool;
}

static void tie(size_t *roots, size_t one, size_t other)
{
    roots[root_of(roots, one)] = root_of(roots, other);
}

/* By a component, a group, or a repair. Purchases for repairs are numbered after the pools. */
static size_t *find_roots(const Schedule *repairs)
{
    const Problem *problem = repairs->problem;
    size_t pools = schedule_pool_count(repairs), *roots = NEW(size_t, pools);
    AUTO_FREE size_t *last_in_group = NEW(size_t, schedule_group_count(repairs));
    for (size_t pool = 0; pool < pools; pool++)
        last_in_group[pool_group(repairs, pool)] = roots[pool] = pool;
    for (size_t pool = 0; pool < pools; pool++)
        tie(roots, pool, last_in_group[pool_group(repairs, pool)]);
    for (size_t t = 0; t < problem->tenant_count; t++) {
        const Workload *workload = problem->tenants[t].workload;
        if (workload->together.count)
            tie(roots, workload->pool,
                problem->tenants[workload->together.items[0]].workload->pool);
    }
    for (size_t i = 0; i < repairs->move_count; i++)
        tie(roots, repairs->moves[i].from, repairs->moves[i].to);
    return roots;
}

/* At each tenant's mean of its usual and its highest rate. A pool's speed is by a sample of
 * tenants. */
static void measure_pool(const Problem *problem, size_t pool, double *load, double *speed)
{
    size_t stride = problem->tenant_count / USUAL_TENANTS + 1;
    double cost_s = 0, busy = 0;
    for (size_t t = 0; t < problem->tenant_count; t += stride)
        cost_s += tenant_cost(problem, &problem->tenants[t], pool);
    for (size_t i = 0; i < problem->residents[pool].count; i++) {
        const Tenant *tenant = &problem->tenants[problem->residents[pool].items[i]];
        busy +=
            (tenant->mean_iops + tenant->likely_peak_iops) / 2 * tenant_cost(problem, tenant, pool);
    }
    *speed = cost_s > 0 ? 1 / cost_s : 0;
    *load = busy * *speed;
}

static int by_weight(const void *left, const void *right)
{
    const Cluster *a = left, *b = right;
    if (!a->pools.count || !b->pools.count)
        return (a->pools.count == 0) - (b->pools.count == 0);
    if ((a->excess > 0) != (b->excess > 0))
        return a->excess > 0 ? -1 : 1;
    if (fabs(a->excess) != fabs(b->excess))
        return fabs(a->excess) > fabs(b->excess) ? -1 : 1;
    return a->pools.items[0] < b->pools.items[0] ? -1 : 1;
}

/* The most crowded first, and then the emptiest. */
static Cluster *list_clusters(const Schedule *repairs, size_t *count)
{
    const Problem *problem = repairs->problem;
    size_t owned = problem->site->pool_count, all = schedule_pool_count(repairs);
    AUTO_FREE size_t *roots = find_roots(repairs);
    AUTO_FREE double *loads = NEW(double, owned);
    AUTO_FREE double *speeds = NEW(double, owned);
    Cluster *clusters = NEW(Cluster, all);
    for (size_t pool = 0; pool < owned; pool++)
        measure_pool(problem, pool, &loads[pool], &speeds[pool]);
    double busy = known_or(mean(loads, owned) / mean(speeds, owned), 0);
    *count = 0;
    for (size_t pool = 0; pool < owned; pool++) {
        Cluster *cluster = &clusters[root_of(roots, pool)];
        *count += !cluster->pools.count;
        PUSH(cluster->pools.items, cluster->pools.count, pool);
        cluster->tenants += (double)problem->residents[pool].count;
        cluster->excess += loads[pool] - busy * speeds[pool];
    }
    qsort(clusters, all, sizeof *clusters, by_weight);
    return clusters;
}

/* A crowded cluster goes where there is most room, and an empty one where there is least. */
static void deal(Cluster *cluster, Cluster *hands, size_t count)
{
    Cluster *best = hands;
    for (Cluster *hand = hands; hand < hands + count; hand++) {
        bool is_full = hand->tenants > 2 * USUAL_TENANTS,
             best_is_full = best->tenants > 2 * USUAL_TENANTS;
        double lead =
            cluster->excess > 0 ? best->excess - hand->excess : hand->excess - best->excess;
        if (is_full != best_is_full ? best_is_full
            : lead != 0             ? lead > 0
                                    : hand->pools.count < best->pools.count)
            best = hand;
    }
    for (size_t i = 0; i < cluster->pools.count; i++)
        PUSH(best->pools.items, best->pools.count, cluster->pools.items[i]);
    best->tenants += cluster->tenants;
    best->excess += cluster->excess;
}

/* What a district would buy next, by its merged pool. */
typedef struct {
    Merged merged;
    Indices basket;
    size_t item;
    double yield; /* the gain for each unit of the price */
} Shopper;

static void find_next_item(Shopper *shopper, double budget_left)
{
    const Site *site = shopper->merged.problem->site;
    double cost = merged_cost(&shopper->merged, &shopper->basket, USABLE);
    shopper->yield = 0;
    for (size_t item = 0; item < site->catalog_count; item++) {
        PUSH(shopper->basket.items, shopper->basket.count, item);
        double gain = cost - merged_cost(&shopper->merged, &shopper->basket, USABLE);
        double price = site->catalog[item].cost;
        shopper->basket.count--;
        if (price > 0 && price <= budget_left && gain / price > shopper->yield) {
            shopper->yield = gain / price;
            shopper->item = item;
        }
    }
}

static void share_budget(Districts *districts, double left)
{
    AUTO_FREE Shopper *shoppers = NEW(Shopper, districts->count);
    for (size_t i = 0; i < districts->count; i++) {
        Problem affluent = districts->items[i].problem;
        affluent.budget = left;
        shoppers[i].merged = merged_make(&affluent);
        shoppers[i].merged.problem = &districts->items[i].problem;
        find_next_item(&shoppers[i], left);
    }
    for (;;) {
        size_t best = 0;
        for (size_t i = 0; i < districts->count; i++)
            best = shoppers[i].yield > shoppers[best].yield ? i : best;
        Shopper *shopper = &shoppers[best];
        if (shopper->yield == 0)
            break;
        double price = districts->items[best].site.catalog[shopper->item].cost;
        if (price <= left) {
            left -= price;
            districts->items[best].problem.budget += price;
            PUSH(shopper->basket.items, shopper->basket.count, shopper->item);
        }
        find_next_item(shopper, left);
    }
    for (size_t i = 0; i < districts->count; i++) {
        districts->items[i].problem.budget += floor(left / (double)districts->count);
        merged_free(&shoppers[i].merged);
        free(shoppers[i].basket.items);
    }
}

/* The prices of what the repairs buy for its workloads. */
static double repairs_budget(const Schedule *repairs, const Indices *pools)
{
    const Site *site = repairs->problem->site;
    double prices = 0;
    for (size_t index = 0; index < repairs->purchase_count; index++) {
        bool is_ours = false;
        for (size_t i = 0; i < repairs->move_count; i++)
            is_ours |= repairs->moves[i].to == site->pool_count + index &&
                       indices_have(pools, site->workloads[repairs->moves[i].tenant].pool);
        prices += is_ours ? site->catalog[repairs->purchases[index].item].cost : 0;
    }
    return prices;
}

static void divide(const Schedule *repairs, Cluster *clusters, size_t cluster_count, size_t count,
                   Districts *districts)
{
    const Problem *problem = repairs->problem;
    AUTO_FREE Cluster *hands = NEW(Cluster, count);
    for (size_t i = 0; i < cluster_count; i++)
        deal(&clusters[i], hands, count);
    districts->items = NEW(District, count);
    for (Cluster *hand = hands; hand < hands + count; hand++) {
        if (!hand->pools.count)
            continue;
        District *district = &districts->items[districts->count++];
        district_make(problem, &hand->pools, district);
        district->problem.budget = repairs_budget(repairs, &hand->pools);
        district->problem.request.effort *=
            clamp(FULL_EFFORT / (double)problem->tenant_count, LEAST_EFFORT, 1);
        free(hand->pools.items);
    }
    share_budget(districts, fmax(schedule_budget_left(repairs), 0));
}

/* An item behind a shared component would tie every district that bought one to that component. */
static bool can_divide(const Problem *problem)
{
    for (size_t item = 0; item < problem->site->catalog_count; item++)
        if (problem->hardware[problem->site->pool_count + item].coupling != NO_INDEX)
            return false;
    return problem->tenant_count >= FEWEST_TO_DIVIDE;
}

bool districts_make(const Problem *problem, const Progress *progress, Districts *districts,
                    Error *error)
{
    if (!can_divide(problem))
        return true;
    AUTO(search_free) Search search = search_begin(problem, progress, error);
    AUTO(schedule_free) Schedule repairs = {.problem = problem};
    repair_rules(&search, &repairs);
    size_t cluster_count;
    AUTO_FREE Cluster *clusters = list_clusters(&repairs, &cluster_count);
    size_t count = size_min(problem->tenant_count / USUAL_TENANTS, cluster_count / FEWEST_CLUSTERS);
    if (count > 1 && !search.cancelled)
        divide(&repairs, clusters, cluster_count, count, districts);
    for (size_t i = 0; i < cluster_count; i++)
        free(clusters[i].pools.items);
    return !search.cancelled;
}

void districts_free(Districts *districts)
{
    for (size_t i = 0; i < districts->count; i++)
        district_free(&districts->items[i]);
    free(districts->items);
}
