#include "planner/advisor/review.h"

#include "common/memory.h"
#include "planner/advisor/migrate.h"
#include "planner/advisor/rules.h"

static void add_pools_visited(const Schedule *schedule, size_t tenant, Indices *pools)
{
    for (size_t i = 0; i < schedule->move_count; i++)
        if (schedule->moves[i].tenant == tenant)
            PUSH(pools->items, pools->count, schedule->moves[i].to);
}

double added_loss(Search *search, const Schedule *schedule, const Schedule *other, size_t tenant)
{
    Span window = search->problem->window;
    Indices pools = {0};
    PUSH(pools.items, pools.count, search->problem->tenants[tenant].workload->pool);
    add_pools_visited(schedule, tenant, &pools);
    add_pools_visited(other, tenant, &pools);
    double added = pools_loss(search, other, pools.items, pools.count, window) -
                   pools_loss(search, schedule, pools.items, pools.count, window);
    free(pools.items);
    return added;
}

static size_t count_repairs(const Schedule *schedule)
{
    size_t count = 0;
    for (size_t i = 0; i < schedule->move_count; i++)
        count += schedule->moves[i].purpose != FOR_GAIN;
    return count;
}

static bool drop_move_if_idle(Search *search, Schedule *schedule, size_t index, double threshold)
{
    if (!tenant_moves_alone(&search->problem->tenants[schedule->moves[index].tenant]))
        return false;
    AUTO(schedule_free) Schedule without = schedule_copy(schedule);
    schedule_drop_move(&without, index);
    const size_t pools[] = {schedule->moves[index].from, schedule->moves[index].to};
    double least = threshold > 0
                       ? threshold * pools_loss(search, &without, pools, 2, search->problem->window)
                       : 0;
    if (count_repairs(&without) < count_repairs(schedule) ||
        added_loss(search, schedule, &without, schedule->moves[index].tenant) >
            least + schedule_spend(schedule) - schedule_spend(&without) ||
        !rules_allow_schedule(&without))
        return false;
    schedule_adopt(schedule, &without);
    return true;
}

Schedule schedule_without_purchase(Search *search, const Schedule *schedule, size_t index)
{
    Time end = search->problem->window.end;
    Schedule without = schedule_copy(schedule);
    schedule_drop_purchase(&without, index);
    migrate_tool(search, &without, &(Outlook){{schedule->purchases[index].ready, end}, end});
    return without;
}

static bool drop_purchase_if_idle(Search *search, Schedule *schedule, size_t index)
{
    Span window = search->problem->window;
    AUTO(schedule_free) Schedule without = schedule_without_purchase(search, schedule, index);
    if (count_repairs(&without) < count_repairs(schedule) ||
        schedule_cost(search, &without, window) > schedule_cost(search, schedule, window) ||
        !rules_allow_schedule(&without))
        return false;
    schedule_adopt(schedule, &without);
    return true;
}

bool review_moves(Search *search, Schedule *schedule, double threshold)
{
    bool dropped = false;
    for (size_t i = schedule->move_count; i > 0 && search_goes_on(search); i--)
        dropped |=
            i <= schedule->move_count && drop_move_if_idle(search, schedule, i - 1, threshold);
    return dropped;
}

void review_schedule(Search *search, Schedule *schedule)
{
    for (bool dropped = true; dropped && search_goes_on(search);) {
        dropped = false;
        for (size_t i = schedule->purchase_count; i > 0; i--)
            dropped |= drop_purchase_if_idle(search, schedule, i - 1);
        dropped |= review_moves(search, schedule, 0);
    }
}
