#include "planner/advisor/schedule.h"

#include <string.h>

#include "common/memory.h"
#include "common/numbers.h"

#define DAILY_INTEREST 1e-5

Schedule schedule_copy(const Schedule *schedule)
{
    Schedule copy = *schedule;
    copy.purchases = copy_items(schedule->purchases, schedule->purchase_count, sizeof(Purchase));
    copy.moves = copy_items(schedule->moves, schedule->move_count, sizeof(Move));
    return copy;
}

void schedule_adopt(Schedule *schedule, Schedule *better)
{
    schedule_free(schedule);
    *schedule = *better;
    *better = (Schedule){.problem = schedule->problem};
}

void schedule_free(Schedule *schedule)
{
    free(schedule->purchases);
    free(schedule->moves);
    *schedule = (Schedule){.problem = schedule->problem};
}

void schedule_add_move(Schedule *schedule, Move move)
{
    PUSH(schedule->moves, schedule->move_count, move);
}

void schedule_drop_move(Schedule *schedule, size_t index)
{
    Move *moves = schedule->moves, dropped = moves[index];
    memmove(&moves[index], &moves[index + 1], (--schedule->move_count - index) * sizeof *moves);
    for (size_t i = index; i < schedule->move_count; i++) {
        if (moves[i].tenant != dropped.tenant)
            continue;
        moves[i].from = dropped.from;
        if (moves[i].to == dropped.from)
            schedule_drop_move(schedule, i);
        return;
    }
}

void schedule_drop_purchase(Schedule *schedule, size_t index)
{
    size_t pool = schedule->problem->site->pool_count + index, kept = 0;
    Purchase *purchases = schedule->purchases;
    for (size_t i = 0; i < schedule->move_count; i++) {
        Move move = schedule->moves[i];
        move.from -= move.from > pool;
        move.to -= move.to > pool;
        if (move.copy.start < purchases[index].ready)
            schedule->moves[kept++] = move;
    }
    schedule->move_count = kept;
    memmove(&purchases[index], &purchases[index + 1],
            (--schedule->purchase_count - index) * sizeof *purchases);
}

static int by_start(const void *left, const void *right)
{
    const Move *a = left, *b = right;
    if (a->copy.start != b->copy.start)
        return a->copy.start < b->copy.start ? -1 : 1;
    return (a->tenant > b->tenant) - (a->tenant < b->tenant);
}

void schedule_sort_moves(Schedule *schedule)
{
    if (schedule->move_count)
        qsort(schedule->moves, schedule->move_count, sizeof(Move), by_start);
}

void schedule_drop_unused(Schedule *schedule)
{
    for (size_t index = schedule->purchase_count; index-- > 0;) {
        size_t pool = schedule->problem->site->pool_count + index;
        Purchase *purchase = &schedule->purchases[index];
        purchase->ready = END_OF_TIME;
        for (const Move *move = schedule->moves;
             schedule->move_count && move < schedule->moves + schedule->move_count; move++) {
            if (move->to == pool && move->copy.start < purchase->ready) {
                purchase->ready = move->copy.start;
                purchase->purpose = move->purpose;
            }
        }
        if (purchase->ready == END_OF_TIME)
            schedule_drop_purchase(schedule, index);
    }
}

size_t schedule_pool_count(const Schedule *schedule)
{
    return schedule->problem->site->pool_count + schedule->purchase_count;
}

size_t pool_hardware_index(const Schedule *schedule, size_t pool)
{
    size_t owned = schedule->problem->site->pool_count;
    return pool < owned ? pool : owned + schedule->purchases[pool - owned].item;
}

const Hardware *pool_hardware(const Schedule *schedule, size_t pool)
{
    return &schedule->problem->hardware[pool_hardware_index(schedule, pool)];
}

Time pool_ready(const Schedule *schedule, size_t pool)
{
    size_t owned = schedule->problem->site->pool_count;
    return pool < owned ? schedule->problem->window.start : schedule->purchases[pool - owned].ready;
}

size_t pool_group(const Schedule *schedule, size_t pool)
{
    size_t coupling = pool_hardware(schedule, pool)->coupling;
    return coupling != NO_INDEX ? coupling : schedule->problem->site->component_count + pool;
}

size_t schedule_group_count(const Schedule *schedule)
{
    return schedule->problem->site->component_count + schedule_pool_count(schedule);
}

Stays pool_stays(const Schedule *schedule, size_t pool)
{
    const Problem *problem = schedule->problem;
    Time start = problem->window.start;
    Indices residents = pool < problem->site->pool_count ? problem->residents[pool] : (Indices){0};
    Stays stays = {.items = reallocate(NULL, residents.count + schedule->move_count, sizeof(Stay))};
    for (size_t i = 0; i < residents.count; i++)
        stays.items[stays.count++] = (Stay){residents.items[i], start, start, END_OF_TIME};
    for (size_t m = 0; m < schedule->move_count; m++) {
        const Move *move = &schedule->moves[m];
        if (move->to == pool)
            stays.items[stays.count++] =
                (Stay){move->tenant, move->copy.start, move->copy.end, END_OF_TIME};
        for (size_t i = 0; move->from == pool && i < stays.count; i++)
            if (stays.items[i].tenant == move->tenant && stays.items[i].leaves == END_OF_TIME)
                stays.items[i].leaves = move->copy.end;
    }
    return stays;
}

void stays_free(Stays *stays)
{
    free(stays->items);
    *stays = (Stays){0};
}

size_t tenant_home(const Schedule *schedule, size_t tenant, Time *settled)
{
    for (size_t i = schedule->move_count; i > 0; i--) {
        if (schedule->moves[i - 1].tenant == tenant) {
            *settled = schedule->moves[i - 1].copy.end;
            return schedule->moves[i - 1].to;
        }
    }
    *settled = schedule->problem->window.start;
    return schedule->problem->tenants[tenant].workload->pool;
}

Time item_lead_time(const CatalogItem *item)
{
    return (Time)ceil(fmin(item->lead_time_s, LONGEST_WINDOW));
}

Time item_ready_time(const Problem *problem, size_t item)
{
    return problem->window.start + item_lead_time(&problem->site->catalog[item]);
}

double item_least_spend(const Problem *problem, size_t item)
{
    return purchase_spend(problem, &(Purchase){.item = item, .ready = problem->window.end});
}

double purchase_spend(const Problem *problem, const Purchase *purchase)
{
    const CatalogItem *item = &problem->site->catalog[purchase->item];
    double share = known_or(hours_in(problem->window) * HOUR / item->lifetime_s, 1);
    return item->cost * fmin(share, 1) +
           item->upkeep * (double)(problem->window.end - purchase->ready) / (30 * DAY);
}

double purchase_interest(const Problem *problem, const Purchase *purchase)
{
    return DAILY_INTEREST * purchase_spend(problem, purchase) *
           (double)(problem->window.end - purchase->ready) / DAY;
}

double schedule_spend(const Schedule *schedule)
{
    double spend = (double)schedule->move_count * schedule->problem->site->move_cost;
    for (size_t i = 0; i < schedule->purchase_count; i++)
        spend += purchase_spend(schedule->problem, &schedule->purchases[i]);
    return spend;
}

double schedule_budget_left(const Schedule *schedule)
{
    double left = schedule->problem->budget;
    for (size_t i = 0; i < schedule->purchase_count; i++)
        left -= schedule->problem->site->catalog[schedule->purchases[i].item].cost;
    return left;
}
