#include "planner/advisor/repair.h"

#include "common/memory.h"
#include "common/numbers.h"
#include "planner/advisor/copy_timing.h"
#include "planner/advisor/rules.h"

/* Prompt, and leaves the pools most of their time. */
#define REPAIR_SPEED 0.25
enum { MOST_MAKING_WAY = 6, MOST_POOLS_ASKED = 24, ENOUGH_WAYS = 4 };

typedef struct {
    Search *search;
    bool *overfull; /* by pool: no moves bring it within its capacity, so none are made for that */
} Repair;

/* A tenant, with any group that it has, goes to a pool. */
typedef struct {
    size_t tenant, to;
    Purpose purpose;
    double score; /* money for the whole breach; INFINITY if there is no move */
} Remedy;

static double excess_to_mend(const Repair *repair, const Schedule *schedule, size_t pool)
{
    return repair->overfull[pool] ? 0 : rules_breach(schedule, pool).excess_bytes;
}

/* The share of the pool's breach that the tenant's leaving would mend. */
static double share_mended(const Repair *repair, const Schedule *schedule, size_t tenant,
                           size_t pool, Purpose *purpose)
{
    const Problem *problem = schedule->problem;
    *purpose = rules_eviction(problem, tenant, pool_hardware(schedule, pool));
    if (*purpose == FOR_GAIN)
        *purpose = rules_keep_apart(schedule, tenant, pool)          ? FOR_SEPARATION
                   : rules_parted_from(schedule, tenant) != NO_INDEX ? FOR_COMPANY
                                                                     : FOR_SPACE;
    double excess = excess_to_mend(repair, schedule, pool);
    double bytes = tenant_bytes(problem, &problem->tenants[tenant], END_OF_TIME);
    return (excess > 0 ? fmin(bytes / excess, 1) : 0) + (*purpose == FOR_SPACE ? 0 : 1);
}

static bool fit_in(const Schedule *schedule, Move *move, Time settled)
{
    Time start = time_max(settled, rules_earliest_arrival(schedule, move->tenant, move->to));
    Time deadline = schedule->problem->window.end;
    for (int faster = 1; start < deadline && faster <= 2; faster++) {
        *move = move_at_speed(schedule, *move, faster * REPAIR_SPEED, start);
        if (move_wait_for_bandwidth(schedule, move, deadline))
            return true;
    }
    return false;
}

/* False if one of them cannot go, which leaves the others' moves to be taken off again. */
static bool add_moves(Schedule *schedule, Remedy remedy)
{
    const Tenant *tenants = schedule->problem->tenants;
    const Indices *together = &tenants[remedy.tenant].workload->together;
    Indices group = together->count ? *together : (Indices){&remedy.tenant, 1};
    for (size_t i = 0; i < group.count; i++) {
        Time settled;
        Move move = {.tenant = group.items[i],
                     .from = tenant_home(schedule, group.items[i], &settled),
                     .to = remedy.to,
                     .purpose = group.items[i] == remedy.tenant || remedy.purpose == FOR_GAIN
                                    ? remedy.purpose
                                    : FOR_COMPANY};
        if (move.from == move.to) {
            if (rules_eviction(schedule->problem, move.tenant, pool_hardware(schedule, move.to)) !=
                FOR_GAIN)
                return false;
        } else if (tenants[move.tenant].movable && fit_in(schedule, &move, settled)) {
            schedule_add_move(schedule, move);
        } else {
            return false;
        }
    }
    return true;
}

static double score_of(Search *search, Schedule *schedule, Remedy remedy, double mended)
{
    const Problem *problem = search->problem;
    size_t before = schedule->move_count;
    bool fits = add_moves(schedule, remedy);
    size_t count = schedule->move_count - before;
    AUTO_FREE size_t *pools = NEW(size_t, count + 1);
    Time end = problem->window.start;
    pools[count] = remedy.to;
    for (size_t i = 0; i < count; i++) {
        pools[i] = schedule->moves[before + i].from;
        end = time_max(end, schedule->moves[before + i].copy.end);
    }
    double added = fits ? pools_loss(search, schedule, pools, count + 1, problem->window) : 0;
    schedule->move_count = before;
    if (!fits)
        return INFINITY;
    added -= pools_loss(search, schedule, pools, count + 1, problem->window);
    /* A pool that cannot be judged only seems free, so it is the last resort. */
    added += pool_hardware(schedule, remedy.to)->judged ? 0 : problem->max_utility + 1;
    /* Of equal choices, the one that is over soonest. */
    double wait = 1e-6 * hours_in((Span){problem->window.start, end});
    return fmin(added, 0) +
           (fmax(added, 0) + (double)count * problem->site->move_cost + wait) / mended;
}

static Remedy best_remedy(const Repair *repair, Schedule *schedule, size_t pool)
{
    Search *search = repair->search;
    Remedy best = {.score = INFINITY};
    const Indices *residents = &search->problem->residents[pool];
    for (size_t i = 0; i < residents->count && search_goes_on(search); i++) {
        Remedy remedy = {.tenant = residents->items[i]};
        Time settled;
        double mended = share_mended(repair, schedule, remedy.tenant, pool, &remedy.purpose);
        if (mended <= 0 || tenant_home(schedule, remedy.tenant, &settled) != pool)
            continue;
        for (remedy.to = 0; remedy.to < schedule_pool_count(schedule); remedy.to++) {
            remedy.score = remedy.to != pool || remedy.purpose == FOR_COMPANY
                               ? score_of(search, schedule, remedy, mended)
                               : INFINITY;
            best = remedy.score < best.score ? remedy : best;
        }
    }
    return best;
}

static bool is_broken(const Repair *repair, const Schedule *schedule, size_t pool)
{
    Breach breach = rules_breach(schedule, pool);
    return (!repair->overfull[pool] && breach.excess_bytes > 0) || breach.misplaced ||
           breach.together[0] != NO_INDEX;
}

/* Gives the number of moves that it added. */
static size_t move_out(const Repair *repair, Schedule *schedule, size_t pool)
{
    size_t before = schedule->move_count;
    while (is_broken(repair, schedule, pool)) {
        Remedy remedy = best_remedy(repair, schedule, pool);
        if (isinf(remedy.score))
            break;
        add_moves(schedule, remedy);
    }
    return schedule->move_count - before;
}

/* The schedules that were tried for one pool. */
typedef struct {
    Schedule best;
    double least;
} Contest;

/* Takes `trial` over if it is the best so far. Mending the pool outweighs any cost. */
static void enter_trial(const Repair *repair, Schedule *trial, size_t pool, Contest *contest)
{
    const Problem *problem = repair->search->problem;
    double cost = schedule_cost(repair->search, trial, problem->window) +
                  (is_broken(repair, trial, pool) ? problem->max_utility + problem->budget : 0);
    if (cost < contest->least) {
        contest->least = cost;
        schedule_adopt(&contest->best, trial);
    }
}

static void try_purchases(const Repair *repair, const Schedule *schedule, size_t pool,
                          Contest *contest)
{
    const Problem *problem = repair->search->problem;
    for (size_t item = 0; item < problem->site->catalog_count; item++) {
        if (!rules_allow_purchase(schedule, item))
            continue;
        AUTO(schedule_free) Schedule trial = schedule_copy(schedule);
        Time ready = item_ready_time(problem, item);
        PUSH(trial.purchases, trial.purchase_count, (Purchase){item, ready, FOR_SPACE});
        if (!move_out(repair, &trial, pool))
            continue;
        trial.purchases[schedule->purchase_count].purpose =
            trial.moves[schedule->move_count].purpose;
        enter_trial(repair, &trial, pool, contest);
    }
}

/* Moves the largest of a pool's first tenants that has anywhere to go. */
static bool make_way(Search *search, Schedule *schedule, size_t pool, size_t avoided)
{
    const Problem *problem = search->problem;
    Remedy best = {.score = INFINITY};
    for (size_t i = 0; i < problem->residents[pool].count; i++) {
        Remedy remedy = {.tenant = problem->residents[pool].items[i]};
        double bytes = problem->tenants[remedy.tenant].bytes;
        Time settled;
        if (tenant_home(schedule, remedy.tenant, &settled) != pool ||
            (isfinite(best.score) && bytes <= problem->tenants[best.tenant].bytes))
            continue;
        Remedy own = {.score = INFINITY};
        for (; remedy.to < schedule_pool_count(schedule); remedy.to++) {
            remedy.score = remedy.to == pool || remedy.to == avoided
                               ? INFINITY
                               : score_of(search, schedule, remedy, 1);
            own = remedy.score < own.score ? remedy : own;
        }
        best = isfinite(own.score) ? own : best;
    }
    return isfinite(best.score) && add_moves(schedule, best);
}

static void try_making_way(const Repair *repair, const Schedule *schedule, size_t pool,
                           Contest *contest)
{
    size_t pools = repair->search->problem->site->pool_count, helpful = 0;
    for (size_t other = 0; other < size_min(pools, MOST_POOLS_ASKED) && helpful < ENOUGH_WAYS;
         other++) {
        AUTO(schedule_free) Schedule trial = schedule_copy(schedule);
        for (int moved = 0; other != pool && moved < MOST_MAKING_WAY &&
                            make_way(repair->search, &trial, other, pool);
             moved++) {
            if (move_out(repair, &trial, pool)) {
                enter_trial(repair, &trial, pool, contest);
                helpful++;
                break;
            }
        }
    }
}

/* The cheapest way that mends the pool, or else the cheapest that helps. */
static bool find_room(const Repair *repair, Schedule *schedule, size_t pool)
{
    Contest contest = {.least = INFINITY};
    try_making_way(repair, schedule, pool, &contest);
    try_purchases(repair, schedule, pool, &contest);
    if (isfinite(contest.least))
        schedule_adopt(schedule, &contest.best);
    return isfinite(contest.least);
}

static void mend_pools(const Repair *repair, Schedule *schedule)
{
    size_t pools = repair->search->problem->site->pool_count;
    /* Mending one pool can make room for another's tenants. */
    for (size_t added = 1; added;) {
        added = 0;
        for (size_t pool = 0; pool < pools; pool++)
            added += move_out(repair, schedule, pool);
        for (size_t pool = 0; pool < pools && !added; pool++)
            added += is_broken(repair, schedule, pool) && find_room(repair, schedule, pool);
    }
}

/* The fullest pool that is still past its capacity after moves made for its space, or NO_INDEX. */
static size_t mended_in_vain(const Schedule *schedule)
{
    size_t worst = NO_INDEX;
    double most = 0;
    for (size_t i = 0; i < schedule->move_count; i++) {
        const Move *move = &schedule->moves[i];
        double excess =
            move->purpose == FOR_SPACE ? rules_breach(schedule, move->from).excess_bytes : 0;
        if (excess > most) {
            most = excess;
            worst = move->from;
        }
    }
    return worst;
}

/* Pools are given up one at a time, since the room that one took in vain may mend another. */
void repair_rules(Search *search, Schedule *schedule)
{
    AUTO_FREE bool *overfull = NEW(bool, search->problem->site->pool_count);
    for (;;) {
        AUTO(schedule_free) Schedule trial = schedule_copy(schedule);
        mend_pools(&(Repair){search, overfull}, &trial);
        size_t pool = mended_in_vain(&trial);
        if (pool == NO_INDEX) {
            schedule_adopt(schedule, &trial);
            return;
        }
        overfull[pool] = true;
    }
}
