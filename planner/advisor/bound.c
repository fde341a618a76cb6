#include "planner/advisor/bound.h"

#include "common/memory.h"
#include "planner/advisor/merged.h"
#include "planner/advisor/rules.h"

static bool has_choice(const Problem *problem, const Tenant *tenant, bool buys)
{
    return tenant->movable && (problem->site->pool_count > 1 || buys);
}

static double highest_rate(const Problem *problem, const Tenant *tenant, double most_price)
{
    const Site *site = problem->site;
    double latency_s = tiers_last_earning_s(&tenant->tiers, tenant->peak_iops), iops = 0;
    for (size_t h = 0; h < component_hardware(problem, 0) && iops < tenant->peak_iops; h++) {
        const Hardware *hardware = &problem->hardware[h];
        if (h == tenant->workload->pool ||
            (tenant_may_enter(tenant, hardware) &&
             tenant->bytes <= hardware->capacity_bytes * 1.001 &&
             (h < site->pool_count || site->catalog[h - site->pool_count].cost <= most_price)))
            iops = fmax(iops, (curve_ceiling(&hardware->curve, latency_s) + 1e-6) /
                                  tenant_cost(problem, tenant, h));
    }
    return iops;
}

double bound_alone(const Problem *problem, double most_price)
{
    size_t first = first_costed_line(problem);
    double loss = 0;
    for (size_t t = 0; t < problem->tenant_count; t++) {
        const Tenant *tenant = &problem->tenants[t];
        double most = has_choice(problem, tenant, most_price >= 0)
                          ? highest_rate(problem, tenant, most_price)
                          : INFINITY;
        for (size_t slot = 0; most < tenant->peak_iops && slot < problem->slot_count; slot++) {
            double hours = hours_in(slot_span(problem, slot));
            for (size_t line = first; line < problem->line_count; line++) {
                double iops = tenant_demand(problem, tenant, slot, line);
                if (iops > most)
                    loss += hours * (iops - most) *
                            fmax(worth_least_slope(&tenant->tiers.items[0].worth, iops), 0);
            }
        }
    }
    return loss / (double)(problem->line_count - first);
}

/* Whichever item is the dearest that a plan buys, it pays for that one. */
static double least_alone_with_a_purchase(const Problem *problem)
{
    double least = INFINITY;
    for (size_t item = 0; item < problem->site->catalog_count; item++)
        if (rules_allow_purchase(&(Schedule){.problem = problem}, item))
            least = fmin(least, item_least_spend(problem, item) +
                                    bound_alone(problem, problem->site->catalog[item].cost));
    return least;
}

/* What cannot move loses at least what it would with the pools to itself. */
static double fixed_bound(const Problem *problem, bool buys)
{
    Problem fixed = *problem;
    const Site *site = fixed.site;
    fixed.residents = NEW(Indices, site->pool_count);
    for (size_t t = 0; t < fixed.tenant_count; t++) {
        Indices *residents = &fixed.residents[fixed.tenants[t].workload->pool];
        if (!has_choice(problem, &fixed.tenants[t], buys))
            PUSH(residents->items, residents->count, t);
    }
    AUTO(search_free) Search own = search_begin(&fixed, NULL, NULL);
    double loss = schedule_loss(&own, &(Schedule){.problem = &fixed}, fixed.window);
    for (size_t pool = 0; pool < site->pool_count; pool++)
        free(fixed.residents[pool].items);
    free(fixed.residents);
    return loss;
}

/* A plan buys something or nothing, and for each there are two bounds. */
double bound_of(const Problem *problem)
{
    AUTO(merged_free) Merged merged = merged_make(problem);
    double fixed = fixed_bound(problem, false);
    double unbought =
        fmax(merged_cost(&merged, &(Indices){0}, 1), fixed + bound_alone(problem, -1));
    double alone = least_alone_with_a_purchase(problem);
    if (alone >= unbought)
        return unbought;
    /* With more than one pool, a purchase gives a choice to nobody who had none. */
    if (problem->site->pool_count == 1)
        fixed = fixed_bound(problem, true);
    return fmin(unbought, fmax(merged_bound(&merged), fixed + alone));
}
