#include "planner/advisor/repair.h"

#include "common/memory.h"
#include "planner/advisor/copy_timing.h"
#include "planner/advisor/rules.h"

/* Prompt, and leaves the pools most of their time. */
#define REPAIR_SPEED 0.25

typedef struct {
    Move move;
    double score; /* money for the whole breach; INFINITY if there is no move */
} Remedy;

/* The share of the pool's breach that the tenant's leaving would mend. */
static double share_mended(const Schedule *schedule, size_t tenant, size_t pool, Purpose *purpose)
{
    *purpose = rules_keep_apart(schedule, tenant, pool) ? FOR_SEPARATION : FOR_SPACE;
    double excess = rules_breach(schedule, pool).excess_bytes;
    double space = excess > 0 ? fmin(schedule->problem->tenants[tenant].bytes / excess, 1) : 0;
    return space + (*purpose == FOR_SEPARATION ? 1 : 0);
}

static bool fit_in(const Schedule *schedule, Move *move)
{
    Time start = rules_earliest_arrival(schedule, move->tenant, move->to);
    Time deadline = schedule->problem->window.end;
    for (int faster = 1; start < deadline && faster <= 2; faster++) {
        *move = move_at_speed(schedule, *move, faster * REPAIR_SPEED, start);
        if (move_wait_for_bandwidth(schedule, move, deadline))
            return true;
    }
    return false;
}

static double score_of(Search *search, Schedule *schedule, const Move *move, double mended)
{
    const Problem *problem = search->problem;
    const size_t pools[] = {move->from, move->to};
    double added = -pools_loss(search, schedule, pools, 2, problem->window);
    schedule_add_move(schedule, *move);
    added += pools_loss(search, schedule, pools, 2, problem->window);
    schedule->move_count--;
    /* A pool that cannot be judged only seems free, so it is the last resort. */
    added += pool_hardware(schedule, move->to)->judged ? 0 : problem->max_utility + 1;
    /* Of equal choices, the one that is over soonest. */
    double wait = 1e-6 * hours_in((Span){problem->window.start, move->copy.end});
    return fmin(added, 0) + (fmax(added, 0) + problem->site->move_cost + wait) / mended;
}

static Remedy best_remedy(Search *search, Schedule *schedule, size_t pool)
{
    Remedy best = {.score = INFINITY};
    const Indices *residents = &search->problem->residents[pool];
    for (size_t i = 0; i < residents->count && search_goes_on(search); i++) {
        Move move = {.tenant = residents->items[i], .from = pool};
        Time settled;
        double mended = share_mended(schedule, move.tenant, pool, &move.purpose);
        if (!search->problem->tenants[move.tenant].movable || mended <= 0 ||
            tenant_home(schedule, move.tenant, &settled) != pool)
            continue;
        for (move.to = 0; move.to < schedule_pool_count(schedule); move.to++) {
            double score = move.to != pool && fit_in(schedule, &move)
                               ? score_of(search, schedule, &move, mended)
                               : INFINITY;
            best = score < best.score ? (Remedy){move, score} : best;
        }
    }
    return best;
}

static bool is_broken(const Schedule *schedule, size_t pool)
{
    Breach breach = rules_breach(schedule, pool);
    return breach.excess_bytes > 0 || breach.together[0] != NO_INDEX;
}

/* Gives the number of moves that it added. */
static size_t move_out(Search *search, Schedule *schedule, size_t pool)
{
    size_t before = schedule->move_count;
    while (is_broken(schedule, pool)) {
        Remedy remedy = best_remedy(search, schedule, pool);
        if (isinf(remedy.score))
            break;
        schedule_add_move(schedule, remedy.move);
    }
    return schedule->move_count - before;
}

/* The cheapest item that mends the pool, or else the cheapest that helps. */
static bool buy_room(Search *search, Schedule *schedule, size_t pool)
{
    const Problem *problem = search->problem;
    AUTO(schedule_free) Schedule best = {.problem = problem};
    double least = INFINITY;
    for (size_t item = 0; item < problem->site->catalog_count; item++) {
        if (!rules_allow_purchase(schedule, item))
            continue;
        AUTO(schedule_free) Schedule trial = schedule_copy(schedule);
        Time ready = problem->window.start + item_lead_time(&problem->site->catalog[item]);
        PUSH(trial.purchases, trial.purchase_count,
             (Purchase){item, ready, FOR_SPACE, NO_INDEX, 0});
        if (!move_out(search, &trial, pool))
            continue;
        trial.purchases[schedule->purchase_count].purpose =
            trial.moves[schedule->move_count].purpose;
        double cost = schedule_cost(search, &trial, problem->window) +
                      (is_broken(&trial, pool) ? problem->max_utility + problem->budget : 0);
        if (cost < least) {
            least = cost;
            schedule_adopt(&best, &trial);
        }
    }
    if (isfinite(least))
        schedule_adopt(schedule, &best);
    return isfinite(least);
}

void repair_rules(Search *search, Schedule *schedule)
{
    size_t pools = search->problem->site->pool_count;
    /* Mending one pool can make room for another's tenants. */
    for (size_t added = 1; added;) {
        added = 0;
        for (size_t pool = 0; pool < pools; pool++)
            added += move_out(search, schedule, pool);
        for (size_t pool = 0; pool < pools && !added; pool++)
            added += is_broken(schedule, pool) && buy_room(search, schedule, pool);
    }
}
