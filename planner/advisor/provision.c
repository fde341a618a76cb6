#include "planner/advisor/provision.h"

#include "common/memory.h"
#include "planner/advisor/migrate.h"
#include "planner/advisor/risk.h"
#include "planner/advisor/rules.h"

/* Shifts the last purchase, and the moves from `first_move` on. */
static void shift(Schedule *schedule, size_t first_move, Time delay)
{
    schedule->purchases[schedule->purchase_count - 1].ready += delay;
    for (size_t i = first_move; i < schedule->move_count; i++) {
        schedule->moves[i].copy.start += delay;
        schedule->moves[i].copy.end += delay;
    }
}

static bool shift_if_no_worse(Search *search, Schedule *schedule, const Outlook *outlook,
                              size_t first_move, Time delay, double most)
{
    shift(schedule, first_move, delay);
    if (schedule->moves[schedule->move_count - 1].copy.end <= outlook->horizon &&
        rules_allow_schedule(schedule) &&
        schedule_cost(search, schedule, outlook_span(outlook)) <= most)
        return true;
    shift(schedule, first_move, -delay);
    return false;
}

/*
 * Hardware that comes before it is needed only costs upkeep. Whole days keep each copy at its quiet
 * hour. The less sure the forecast, the more of the delay is given back.
 */
static void put_off(Search *search, Schedule *schedule, const Outlook *outlook, size_t first_move)
{
    Span span = outlook_span(outlook);
    double at_first = schedule_cost(search, schedule, span), least = at_first;
    Time delay = 0;
    for (Time days = (span.end - span.start) / DAY / 2; days > 0; days /= 2) {
        while (shift_if_no_worse(search, schedule, outlook, first_move, days * DAY, least)) {
            least = schedule_cost(search, schedule, span);
            delay += days * DAY;
        }
    }
    double caution = (double)delay * risk_exposure(search->problem, outlook->horizon);
    Time back = time_ceil((Time)caution, DAY);
    if (back && !shift_if_no_worse(search, schedule, outlook, first_move, -back, at_first))
        shift(schedule, first_move, -delay);
}

bool provision_tool(Search *search, Schedule *schedule, const Outlook *outlook, size_t item)
{
    const Problem *problem = search->problem;
    Time soonest = item_ready_time(problem, item);
    Purchase purchase = {.item = item, .ready = time_max(soonest, outlook->starts.start)};
    Outlook after = {{purchase.ready, outlook->horizon}, outlook->horizon};
    if (!problem->may_buy || !rules_allow_purchase(schedule, item) ||
        purchase.ready >= outlook->starts.end ||
        schedule_loss(search, schedule, after.starts) <= purchase_spend(problem, &purchase))
        return false;
    size_t pool = schedule_pool_count(schedule);
    PUSH(schedule->purchases, schedule->purchase_count, purchase);
    /* The look-back over the wait comes first: the rebalancing's moves would conflict with it. */
    migrate_tool(search, schedule,
                 &(Outlook){{outlook->starts.start, purchase.ready}, purchase.ready});
    size_t first_move = schedule->move_count;
    migrate_tool(search, schedule, &after);
    AUTO(stays_free) Stays stays = pool_stays(schedule, pool);
    if (stays.count)
        put_off(search, schedule, outlook, first_move);
    return stays.count > 0;
}
