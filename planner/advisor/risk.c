#include "planner/advisor/risk.h"

#include "common/memory.h"

#define NORMAL_95 1.65

double risk_exposure(const Problem *problem, Time horizon)
{
    double days = (double)(horizon - problem->window.start) / DAY;
    double at_risk = NORMAL_95 * problem->daily_sigma * sqrt(days);
    return at_risk / (1 + at_risk);
}

double site_utilisation(const Problem *problem, Time time)
{
    size_t slot = slot_at(problem, time_min(time, problem->window.end - 1));
    double busy = 0;
    for (size_t t = 0; t < problem->tenant_count; t++) {
        const Tenant *tenant = &problem->tenants[t];
        busy += tenant_demand(problem, tenant, slot, 0) *
                tenant_cost(problem, tenant, tenant->workload->pool);
    }
    return fmin(busy / (double)problem->site->pool_count, 1);
}

double move_alpha(const Schedule *schedule, const Move *move)
{
    const Tenant *tenants = schedule->problem->tenants;
    AUTO(stays_free) Stays stays = pool_stays(schedule, move->from);
    double on_source = 0, moved = tenants[move->tenant].bytes;
    for (const Stay *stay = stays.items; stay < stays.items + stays.count; stay++)
        if (stay->runs <= move->copy.start && move->copy.start < stay->leaves)
            on_source += tenants[stay->tenant].bytes;
    return moved / fmax(on_source, moved) * site_utilisation(schedule->problem, move->copy.start);
}

double purchase_alpha(const Problem *problem, const Purchase *purchase)
{
    const CatalogItem *item = &problem->site->catalog[purchase->item];
    double idle = 1 - site_utilisation(problem, purchase->ready - item_lead_time(item));
    return item->cost > 0 ? item->cost / problem->budget * idle : 0;
}

double risk_charge(Search *search, const Schedule *base, const Schedule *option,
                   const Outlook *outlook)
{
    const Problem *problem = search->problem;
    double exposure = risk_exposure(problem, outlook->horizon), at_stake = 0;
    if (exposure <= 0)
        return 0;
    for (size_t i = base->move_count; i < option->move_count; i++) {
        const Move *move = &option->moves[i];
        double remaining = pools_loss(search, option, (size_t[]){move->from, move->to}, 2,
                                      (Span){move->copy.start, outlook->horizon});
        at_stake += move_alpha(option, move) * (remaining + problem->site->move_cost);
    }
    for (size_t i = base->purchase_count; i < option->purchase_count; i++) {
        const Purchase *purchase = &option->purchases[i];
        size_t pool = problem->site->pool_count + i;
        double remaining =
            pools_loss(search, option, &pool, 1, (Span){purchase->ready, outlook->horizon});
        at_stake +=
            purchase_alpha(problem, purchase) * (remaining + purchase_spend(problem, purchase));
    }
    return exposure * at_stake;
}
