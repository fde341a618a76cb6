#include "planner/advisor/publish.h"

#include "common/memory.h"
#include "planner/advisor/reasons.h"

static void add_purchase(const Verdict *verdict, size_t index, Plan *plan)
{
    const Site *site = verdict->problem->site;
    const Purchase *purchase = &verdict->schedule->purchases[index];
    const CatalogItem *item = &site->catalog[purchase->item];
    Reason reason = purchase_reason(verdict, index, plan->real_money);
    Action action = {.kind = ACTION_PROVISION,
                     .start = purchase->ready - item_lead_time(item),
                     .end = purchase->ready,
                     .pool = copy_text(pool_name(verdict, site->pool_count + index)),
                     .item = copy_text(item->name),
                     .reason = reason.text,
                     .saves = reason.saves,
                     .break_even = reason.break_even,
                     .price = item->cost,
                     .needs_person = !plan->real_money};
    PUSH(plan->actions, plan->action_count, action);
}

static void add_move(const Verdict *verdict, size_t index, Plan *plan)
{
    const Move *move = &verdict->schedule->moves[index];
    Reason reason = move_reason(verdict, index);
    PUSH(plan->actions, plan->action_count,
         (Action){.kind = ACTION_MIGRATE,
                  .start = move->copy.start,
                  .end = move->copy.end,
                  .reason = reason.text,
                  .saves = reason.saves,
                  .workload = copy_text(tenant_name(verdict, move->tenant)),
                  .from = copy_text(pool_name(verdict, move->from)),
                  .to = copy_text(pool_name(verdict, move->to)),
                  .bytes = tenant_bytes(verdict->problem, &verdict->problem->tenants[move->tenant],
                                        move->copy.start),
                  .bytes_per_second = move->bytes_per_second});
}

/* One action for each unbroken run of holds on a pool. */
static void add_throttles(const Verdict *verdict, size_t tenant, Plan *plan)
{
    const Holds *holds = &verdict->throttles.by_tenant[tenant];
    Reason reason = {0};
    for (size_t i = 0; i < holds->count; i++) {
        const Hold *hold = &holds->items[i];
        bool same_pool = i && hold[-1].pool == hold->pool;
        if (!same_pool) {
            free(reason.text);
            reason = throttle_reason(verdict, tenant, hold->pool);
        }
        if (!same_pool || hold[-1].span.end != hold->span.start)
            PUSH(plan->actions, plan->action_count,
                 (Action){.kind = ACTION_THROTTLE,
                          .start = hold->span.start,
                          .reason = copy_text(reason.text),
                          .saves = reason.saves,
                          .workload = copy_text(tenant_name(verdict, tenant)),
                          .pool = copy_text(pool_name(verdict, hold->pool))});
        Action *action = &plan->actions[plan->action_count - 1];
        PUSH(action->limits, action->limit_count, (Limit){hold->span.start, hold->iops});
        action->end = hold->span.end;
    }
    free(reason.text);
}

Plan publish(const Verdict *verdict)
{
    const Problem *problem = verdict->problem;
    const Schedule *schedule = verdict->schedule;
    Plan plan = {.spend = schedule_spend(schedule),
                 .without_action = verdict->idle.total,
                 .with_plan = verdict->planned.total,
                 .real_money = site_has_real_money(problem->site)};
    for (size_t i = 0; i < schedule->purchase_count; i++)
        add_purchase(verdict, i, &plan);
    for (size_t i = 0; i < schedule->move_count && search_goes_on(verdict->search); i++)
        add_move(verdict, i, &plan);
    for (size_t tenant = 0; tenant < problem->tenant_count; tenant++)
        add_throttles(verdict, tenant, &plan);

    return plan;
}
