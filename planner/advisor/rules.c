#include "planner/advisor/rules.h"

#include "common/memory.h"
#include "common/numbers.h"
#include "planner/advisor/openings.h"

#define ROUNDING 1e-9

enum { MOST_PURCHASES = 100 };

static bool holds_space(const Stay *stay, Time time)
{
    return stay->arrives <= time && time < stay->leaves;
}

/* What a pool's tenants take of its space, and of its time. */
typedef struct {
    double bytes, reserved;
} Taken;

static Taken taken_at(const Problem *problem, const Stays *stays, Time time)
{
    Taken taken = {0};
    for (size_t i = 0; i < stays->count; i++) {
        const Stay *stay = &stays->items[i];
        if (!holds_space(stay, time))
            continue;
        taken.bytes += tenant_bytes(problem, &problem->tenants[stay->tenant], time);
        taken.reserved += problem->tenants[stay->tenant].reserve;
    }
    return taken;
}

/* Of space, or of time to reserve. */
static bool lacks_room(const Problem *problem, const Stays *stays, Time time, double bytes,
                       size_t tenant)
{
    double reserve = problem->tenants[tenant].reserve;
    Taken taken = taken_at(problem, stays, time);
    return taken.bytes + tenant_bytes(problem, &problem->tenants[tenant], time) > bytes ||
           (reserve > 0 && taken.reserved + reserve > 1 + SHARE_ROUNDING);
}

static bool must_be_apart(const Problem *problem, size_t tenant, size_t other)
{
    return indices_have(&problem->tenants[tenant].workload->apart_from, other);
}

static double room_of(const Schedule *schedule, size_t pool)
{
    return pool_hardware(schedule, pool)->capacity_bytes * (1 + ROUNDING);
}

Time rules_earliest_arrival(const Schedule *schedule, size_t tenant, size_t pool)
{
    const Problem *problem = schedule->problem;
    double room = room_of(schedule, pool);
    if (isnan(room) || !tenant_may_enter(&problem->tenants[tenant], pool_hardware(schedule, pool)))
        return END_OF_TIME;
    AUTO(stays_free) Stays stays = pool_stays(schedule, pool);
    if (lacks_room(problem, &stays, END_OF_TIME - 1, room, tenant))
        return END_OF_TIME;
    /* Space only comes free when somebody leaves. */
    Time earliest = pool_ready(schedule, pool);
    for (size_t i = 0; i < stays.count; i++) {
        const Stay *stay = &stays.items[i];
        if (stay->leaves > earliest &&
            (must_be_apart(problem, tenant, stay->tenant) ||
             (stay->leaves != END_OF_TIME &&
              lacks_room(problem, &stays, stay->leaves - 1, room, tenant))))
            earliest = stay->leaves;
    }
    return earliest;
}

static bool copies_on(const Move *move, size_t pool, Span span)
{
    return (move->from == pool || move->to == pool) && move->copy.start < span.end &&
           span.start < move->copy.end;
}

static double copying_at(const Schedule *schedule, size_t pool, Time time)
{
    double bytes_per_second = 0;
    for (size_t i = 0; i < schedule->move_count; i++)
        if (copies_on(&schedule->moves[i], pool, (Span){time, time + 1}))
            bytes_per_second += schedule->moves[i].bytes_per_second;
    return bytes_per_second;
}

static double copy_room(const Schedule *schedule, size_t pool)
{
    return (MOST_COPY_SHARE + ROUNDING) * pool_hardware(schedule, pool)->bytes_per_second;
}

static bool has_bandwidth(const Schedule *schedule, size_t pool, const Move *move)
{
    double room = copy_room(schedule, pool) - move->bytes_per_second;
    for (size_t i = 0; i < schedule->move_count; i++) {
        const Move *other = &schedule->moves[i];
        if (copies_on(other, pool, move->copy) &&
            copying_at(schedule, pool, time_max(other->copy.start, move->copy.start)) > room)
            return false;
    }
    return room >= 0;
}

double rules_most_copies(const Problem *problem)
{
    const Automation *automation = &problem->site->automation;
    return automation->states_max_moves ? automation->max_moves : INFINITY;
}

/* A move with no speed is being retimed, and does not count. */
static bool allows_more_copies(const Schedule *schedule, Time time, double more)
{
    double most = rules_most_copies(schedule->problem);
    for (size_t i = 0; isfinite(most) && i < schedule->move_count; i++) {
        const Move *move = &schedule->moves[i];
        more += move->bytes_per_second > 0 && move->copy.start <= time && time < move->copy.end;
    }
    return more <= most;
}

static bool has_turn(const Schedule *schedule, Span copy)
{
    for (size_t i = 0; i < schedule->move_count; i++) {
        Time start = schedule->moves[i].copy.start;
        if (copy.start < start && start < copy.end && !allows_more_copies(schedule, start, 1))
            return false;
    }
    return allows_more_copies(schedule, copy.start, 1);
}

bool rules_allow_copy(const Schedule *schedule, const Move *move)
{
    return has_bandwidth(schedule, move->from, move) && has_bandwidth(schedule, move->to, move) &&
           has_turn(schedule, move->copy);
}

bool rules_allow_purchase(const Schedule *schedule, size_t item)
{
    const Problem *problem = schedule->problem;
    const CatalogItem *offer = &problem->site->catalog[item];
    return schedule->purchase_count < MOST_PURCHASES &&
           offer->cost <= schedule_budget_left(schedule) + ROUNDING &&
           item_ready_time(problem, item) < problem->window.end;
}

/* What grows is at its largest just before somebody leaves, and at the end. */
static bool has_room_to_grow(const Schedule *schedule, const Move *move, const Stays *stays)
{
    Time leaves = END_OF_TIME;
    for (const Stay *stay = stays->items; stay < stays->items + stays->count; stay++)
        if (stay->tenant == move->tenant && stay->arrives == move->copy.start)
            leaves = stay->leaves;
    for (const Stay *stay = stays->items; stay < stays->items + stays->count; stay++) {
        bool is_last = stay->leaves == leaves && stay->tenant == move->tenant;
        if ((is_last || (stay->leaves > move->copy.start && stay->leaves < leaves)) &&
            taken_at(schedule->problem, stays, stay->leaves - 1).bytes >
                room_of(schedule, move->to))
            return false;
    }
    return true;
}

/* With no growth, checking at each arrival is enough: nothing else adds to what a pool holds. */
static bool arrival_is_legal(const Schedule *schedule, const Move *move)
{
    const Problem *problem = schedule->problem;
    AUTO(stays_free) Stays stays = pool_stays(schedule, move->to);
    for (size_t i = 0; i < stays.count; i++)
        if (holds_space(&stays.items[i], move->copy.start) &&
            must_be_apart(problem, move->tenant, stays.items[i].tenant))
            return false;
    Taken taken = taken_at(problem, &stays, move->copy.start);
    return taken.bytes <= room_of(schedule, move->to) &&
           (!problem->has_growth || has_room_to_grow(schedule, move, &stays)) &&
           (problem->tenants[move->tenant].reserve == 0 || taken.reserved <= 1 + SHARE_ROUNDING);
}

bool rules_allow_move(const Schedule *schedule, size_t index)
{
    const Move *move = &schedule->moves[index];
    const Tenant *tenant = &schedule->problem->tenants[move->tenant];
    Schedule before = *schedule;
    before.move_count = index;
    Time settled, start = move->copy.start;
    return tenant->movable && move->from != move->to &&
           tenant_home(&before, move->tenant, &settled) == move->from && settled <= start &&
           pool_ready(schedule, move->to) <= start &&
           openings_next(schedule->problem, start) == start &&
           tenant_may_enter(tenant, pool_hardware(schedule, move->to)) &&
           move->copy.end <= schedule->problem->window.end &&
           move->bytes_per_second * (double)(move->copy.end - start) >=
               tenant_bytes(schedule->problem, tenant, start) &&
           copying_at(schedule, move->from, start) <= copy_room(schedule, move->from) &&
           copying_at(schedule, move->to, start) <= copy_room(schedule, move->to) &&
           allows_more_copies(schedule, start, 0) && arrival_is_legal(schedule, move);
}

size_t rules_parted_from(const Schedule *schedule, size_t tenant)
{
    const Indices *group = &schedule->problem->tenants[tenant].workload->together;
    Time settled;
    size_t home = group->count ? tenant_home(schedule, tenant, &settled) : NO_INDEX;
    for (size_t i = 0; i < group->count; i++)
        if (tenant_home(schedule, group->items[i], &settled) != home)
            return group->items[i];
    return NO_INDEX;
}

Purpose rules_eviction(const Problem *problem, size_t tenant, const Hardware *hardware)
{
    return hardware->retire_by <= problem->window.end ? FOR_RETIREMENT
           : workload_allows_tier(problem->tenants[tenant].workload, hardware->tier) ? FOR_GAIN
                                                                                     : FOR_TIER;
}

bool rules_allow_schedule(const Schedule *schedule)
{
    const Problem *problem = schedule->problem;
    for (size_t i = 0; i < schedule->purchase_count; i++) {
        const Purchase *purchase = &schedule->purchases[i];
        Time ordered = purchase->ready - item_lead_time(&problem->site->catalog[purchase->item]);
        if (ordered < problem->window.start || purchase->ready > problem->window.end)
            return false;
    }
    for (size_t i = 0; i < schedule->move_count; i++)
        if (!rules_allow_move(schedule, i) ||
            rules_parted_from(schedule, schedule->moves[i].tenant) != NO_INDEX)
            return false;
    return schedule_budget_left(schedule) >= -ROUNDING;
}

Breach rules_breach(const Schedule *schedule, size_t pool)
{
    const Problem *problem = schedule->problem;
    AUTO(stays_free) Stays stays = pool_stays(schedule, pool);
    Breach breach = {
        known_or(taken_at(problem, &stays, END_OF_TIME - 1).bytes - room_of(schedule, pool), 0),
        {NO_INDEX, NO_INDEX},
        0};
    for (const Stay *a = stays.items; a < stays.items + stays.count; a++) {
        breach.misplaced +=
            a->leaves == END_OF_TIME &&
            (rules_eviction(problem, a->tenant, pool_hardware(schedule, pool)) != FOR_GAIN ||
             rules_parted_from(schedule, a->tenant) != NO_INDEX);
        for (const Stay *b = stays.items; a->leaves == END_OF_TIME && b < a; b++) {
            if (b->leaves == END_OF_TIME && must_be_apart(problem, a->tenant, b->tenant)) {
                breach.together[0] = b->tenant;
                breach.together[1] = a->tenant;
            }
        }
    }
    return breach;
}

bool rules_keep_apart(const Schedule *schedule, size_t tenant, size_t pool)
{
    AUTO(stays_free) Stays stays = pool_stays(schedule, pool);
    for (size_t i = 0; i < stays.count; i++)
        if (stays.items[i].leaves == END_OF_TIME &&
            must_be_apart(schedule->problem, tenant, stays.items[i].tenant))
            return true;
    return false;
}

Time rules_first_overflow(const Schedule *schedule, size_t pool)
{
    const Problem *problem = schedule->problem;
    AUTO(stays_free) Stays stays = pool_stays(schedule, pool);
    double room = room_of(schedule, pool);
    Time over = END_OF_TIME, within = problem->window.start;
    for (const Stay *stay = stays.items; stay < stays.items + stays.count; stay++)
        if (taken_at(problem, &stays, stay->leaves - 1).bytes > room)
            over = time_min(over, time_min(stay->leaves - 1, problem->window.end));
    if (over == END_OF_TIME || taken_at(problem, &stays, within).bytes > room)
        return over == END_OF_TIME ? over : within;
    while (over - within > 1) {
        Time middle = within + (over - within) / 2;
        *(taken_at(problem, &stays, middle).bytes > room ? &over : &within) = middle;
    }
    return over;
}

Time rules_emptied(const Schedule *schedule, size_t pool)
{
    AUTO(stays_free) Stays stays = pool_stays(schedule, pool);
    Time emptied = schedule->problem->window.start;
    for (size_t i = 0; i < stays.count; i++)
        emptied = time_max(emptied, stays.items[i].leaves);
    return emptied;
}

/* It is still in use on its retirement date, or is past its capacity at some time. */
static bool is_late(const Schedule *schedule, size_t pool)
{
    Time date = pool_hardware(schedule, pool)->retire_by;
    return (date <= schedule->problem->window.end && rules_emptied(schedule, pool) > date) ||
           rules_first_overflow(schedule, pool) != END_OF_TIME;
}

bool rules_mend_as_much(const Schedule *schedule, const Schedule *other)
{
    for (size_t pool = 0; pool < schedule->problem->site->pool_count; pool++) {
        Breach own = rules_breach(schedule, pool), its = rules_breach(other, pool);
        if ((own.excess_bytes > 0 && its.excess_bytes <= 0) || own.misplaced > its.misplaced ||
            (own.together[0] != NO_INDEX && its.together[0] == NO_INDEX) ||
            (is_late(schedule, pool) && !is_late(other, pool)))
            return false;
    }
    return true;
}
