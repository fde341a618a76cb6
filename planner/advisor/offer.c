#include "planner/advisor/offer.h"

#include "common/memory.h"
#include "planner/advisor/migrate.h"
#include "planner/advisor/rules.h"

static Offer offer_of(const Verdict *verdict, size_t item)
{
    const Problem *problem = verdict->problem;
    Time end = problem->window.end;
    Purchase purchase = {.item = item, .ready = item_ready_time(problem, item)};
    AUTO(schedule_free) Schedule schedule = schedule_copy(verdict->schedule);
    PUSH(schedule.purchases, schedule.purchase_count, purchase);
    migrate_tool(verdict->search, &schedule, &(Outlook){{purchase.ready, end}, end});
    AUTO(stays_free) Stays stays = pool_stays(&schedule, schedule_pool_count(&schedule) - 1);
    if (!stays.count)
        return (Offer){.item = NO_INDEX};
    AUTO(throttles_free) Throttles throttles = throttle_tool(verdict->search, &schedule);
    Ledger ledger = ledger_of(&schedule, &throttles);
    double hours = verdict->planned.hours_broken - ledger.hours_broken;
    return (Offer){item, hours, purchase_spend(problem, &purchase) / hours, ledger};
}

Offer best_offer(const Verdict *verdict)
{
    const Problem *problem = verdict->problem;
    Offer best = {.item = NO_INDEX, .break_even = INFINITY};
    for (size_t item = 0; problem->may_buy && item < problem->site->catalog_count; item++) {
        if (!rules_allow_purchase(verdict->schedule, item))
            continue;
        AUTO(offer_free) Offer offer = offer_of(verdict, item);
        if (offer.hours > 0 && offer.break_even < best.break_even) {
            Offer beaten = best;
            best = offer;
            offer = beaten;
        }
    }
    return best;
}

void offer_free(Offer *offer)
{
    ledger_free(&offer->ledger);
}
