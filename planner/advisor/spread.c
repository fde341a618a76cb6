#include "planner/advisor/spread.h"

#include "common/memory.h"
#include "common/numbers.h"
#include "planner/numeric.h"

/* Declared demand has one line. With a stated `risk`, all of it is put at its 95th percentile. */
static double loss_at_high_demand(const Verdict *verdict)
{
    Problem high = *verdict->problem;
    AUTO_FREE Tenant *tenants = copy_items(high.tenants, high.tenant_count, sizeof(Tenant));
    AUTO_FREE double *demand = NEW(double, high.tenant_count *high.slot_count);
    high.tenants = tenants;
    for (size_t t = 0; t < high.tenant_count; t++) {
        for (size_t slot = 0; slot < high.slot_count; slot++) {
            double days = (double)(slot_start(&high, slot + 1) - high.window.start) / DAY;
            demand[t * high.slot_count + slot] =
                tenants[t].demand[slot] * (1 + NORMAL_95 * high.daily_sigma * sqrt(days));
        }
        tenants[t].demand = demand + t * high.slot_count;
    }
    Schedule schedule = *verdict->schedule;
    schedule.problem = &high;
    if (!high.site->live_control) {
        AUTO(ledger_free) Ledger ledger = ledger_of(&schedule, &verdict->throttles);
        return ledger.total.loss;
    }
    AUTO(search_free) Search search = search_begin(&high, NULL, NULL);
    return schedule_loss(&search, &schedule, high.window);
}

double *spread_costs(const Verdict *verdict)
{
    const Problem *problem = verdict->problem;
    double *costs = copy_items(verdict->planned.line_losses, problem->line_count, sizeof *costs);
    if (problem->line_count == 1 && problem->daily_sigma > 0)
        costs[0] = loss_at_high_demand(verdict);
    for (size_t line = 0; line < problem->line_count; line++)
        costs[line] += schedule_spend(verdict->schedule);
    return costs;
}

double spread_at_risk(const Problem *problem, double *costs)
{
    size_t first = first_costed_line(problem);
    return quantile(costs + first, problem->line_count - first, 0.95);
}
