/* surge_plan: a remedy as a plan, so that it is approved and carried out like any other. */
#include "common/memory.h"
#include "common/units.h"
#include "planner/advisor/schedule.h"
#include "planner/control/surge.h"

/* A day beyond the copy, for an approval or a change window to come in. */
enum { PLAN_ROOM = DAY };

static char *unused_pool_name(const Site *site, const char *item)
{
    for (size_t number = 1;; number++) {
        AUTO_FREE char *name = format_text("%s-%zu", item, number);
        bool is_taken = names_find(&site->component_names, name) != NO_NAME;
        for (size_t i = 0; i < site->pool_count; i++)
            is_taken |= text_equal(site->pools[i].name, name);
        if (!is_taken)
            return TAKE(name);
    }
}

static char *reason_for(const Surge *surge, const Moment *moment, const Remedy *remedy)
{
    return format_text("%s; throttles on %s have lost %s in %s, and this costs %s", surge->cause,
                       moment->problem->hardware[moment->pool].name,
                       number_phrase(surge->rent).text,
                       duration_phrase((double)(moment->now - surge->since)).text,
                       number_phrase(remedy->cost).text);
}

static void add_actions(const Surge *surge, const Moment *moment, const Remedy *remedy, Plan *plan)
{
    const Problem *problem = moment->problem;
    const Site *site = problem->site;
    const Tenant *tenant = &problem->tenants[remedy->tenant];
    const char *target = problem->hardware[remedy->hardware].name;
    Time start = moment->now;
    if (remedy_buys(problem, remedy)) {
        const CatalogItem *item = &site->catalog[remedy->hardware - site->pool_count];
        start += item_lead_time(item);
        PUSH(plan->actions, plan->action_count,
             (Action){.kind = ACTION_PROVISION,
                      .saves = NAN,
                      .start = moment->now,
                      .end = start,
                      .reason = reason_for(surge, moment, remedy),
                      .pool = unused_pool_name(site, item->name),
                      .item = copy_text(item->name),
                      .price = item->cost,
                      .break_even = NAN,
                      .needs_person = !plan->real_money});
        target = plan->actions[0].pool;
        plan->spend += item->cost;
    }
    double copy_s = fmin(ceil(tenant->bytes / remedy->bytes_per_second), LONGEST_WINDOW);
    PUSH(plan->actions, plan->action_count,
         (Action){.kind = ACTION_MIGRATE,
                  .saves = remedy->gain * PLAN_ROOM / HOUR,
                  .start = start,
                  .end = start + (Time)copy_s,
                  .reason = reason_for(surge, moment, remedy),
                  .workload = copy_text(tenant->workload->name),
                  .from = copy_text(site->pools[moment->pool].name),
                  .to = copy_text(target),
                  .bytes = tenant->bytes,
                  .bytes_per_second = remedy->bytes_per_second});
}

Plan surge_plan(const Surge *surge, const Moment *moment, const Remedy *remedy)
{
    const Problem *problem = moment->problem;
    Plan plan = {.planner = copy_text("unexpected"),
                 .start = moment->now,
                 .budget = moment->budget,
                 .spend = problem->site->move_cost,
                 .lower_bound = NAN,
                 .value_at_risk = NAN,
                 .real_money = true,
                 .confident = true};
    double worth = 0, rent = moment_loss(moment);
    for (size_t i = 0; i < problem->tenant_count; i++) {
        double demand = moment_demand(moment, i);
        worth += worth_at(&problem->tenants[i].tiers.items[0].worth, demand, demand);
        plan.real_money &= problem->tenants[i].workload->utility.given;
    }
    add_actions(surge, moment, remedy, &plan);
    plan.end = plan.actions[plan.action_count - 1].end + PLAN_ROOM;
    double hours = hours_in((Span){plan.start, plan.end});
    plan.max_utility = worth * hours;
    plan.without_action.loss = rent * hours;
    plan.with_plan.loss =
        rent * hours - remedy->gain * PLAN_ROOM / HOUR + remedy->cost - plan.spend;
    sentences_add(&plan.warnings,
                  "This plan answers a surge on %s that was not forecast. Its figures are for that "
                  "pool, with the live controller throttling either way, and hold only if the "
                  "surge lasts.",
                  problem->site->pools[moment->pool].name);
    return plan;
}
