/*
 * Each round estimates every move out of a group that loses, and then works down that list. A move
 * seldom makes another one better, so a stale estimate serves as a bound: only the top of the list
 * is estimated again, and only what stays on top has its copy timed.
 */
#include "planner/advisor/migrate.h"

#include "common/memory.h"
#include "common/numbers.h"
#include "planner/advisor/copy_timing.h"
#include "planner/advisor/prospect.h"
#include "planner/advisor/risk.h"

enum {
    MOST_ROUNDS = 12,
    MOST_TARGETS = 12, /* in a round: the emptiest pools */
    MOST_TIMED = 4,    /* before the best of those is taken */
};

typedef struct {
    Move move;
    double profit;  /* gain less cost and risk; 0 or less once it is out of the running */
    size_t version; /* how many moves the schedule had when that was worked out */
    bool timed;
} Candidate;

typedef struct {
    Prospector prospector;
    Candidate *candidates;
    size_t count;
} Round;

/* 0 unless the move clears the threshold. */
static double profit_of(Prospector *prospector, const Move *move, double gain)
{
    const Problem *problem = prospector->search->problem;
    double move_cost = problem->site->move_cost;
    if (gain <= move_cost)
        return 0;
    double loss = prospector_move_loss(prospector, move), profit = gain - move_cost;
    double exposure = risk_exposure(problem, prospector->outlook.horizon);
    if (exposure > 0)
        profit -= exposure * move_alpha(prospector->schedule, move) * (loss - gain + move_cost);
    double least = fmax(smart_threshold(problem->site) * loss, 1e-9 * problem->max_utility);
    return profit > least ? profit : 0;
}

static Candidate appraise(Prospector *prospector, size_t tenant, size_t to, bool timed)
{
    Candidate candidate = {.version = prospector->schedule->move_count, .timed = timed};
    double gain = prospector_estimate(prospector, tenant, to, &candidate.move);
    if (timed && gain > 0)
        gain = move_choose_timing(prospector->search, prospector->schedule, &prospector->outlook,
                                  prospector->gain_from, &candidate.move);
    candidate.profit = profit_of(prospector, &candidate.move, gain);
    return candidate;
}

/* Infinite for a pool that takes nobody. */
static double mean_busy(const Schedule *schedule, size_t pool)
{
    const Hardware *hardware = pool_hardware(schedule, pool);
    if (!hardware->judged || isnan(hardware->capacity_bytes))
        return INFINITY;
    AUTO(stays_free) Stays stays = pool_stays(schedule, pool);
    double busy = 0;
    for (const Stay *stay = stays.items; stay < stays.items + stays.count; stay++) {
        const Tenant *tenant = &schedule->problem->tenants[stay->tenant];
        if (stay->leaves == END_OF_TIME)
            busy += tenant->mean_iops *
                    tenant_cost(schedule->problem, tenant, pool_hardware_index(schedule, pool));
    }
    return busy;
}

/* The emptiest first, so that it wins a tie. */
static size_t list_targets(const Schedule *schedule, size_t *targets)
{
    size_t pools = schedule_pool_count(schedule), count = 0;
    AUTO_FREE double *busy = NEW(double, pools);
    for (size_t pool = 0; pool < pools; pool++)
        busy[pool] = mean_busy(schedule, pool);
    for (; count < MOST_TARGETS; count++) {
        size_t emptiest = 0;
        for (size_t pool = 1; pool < pools; pool++)
            emptiest = busy[pool] < busy[emptiest] ? pool : emptiest;
        if (isinf(busy[emptiest]))
            break;
        targets[count] = emptiest;
        busy[emptiest] = INFINITY;
    }
    return count;
}

static void list_candidates(Round *round)
{
    Prospector *prospector = &round->prospector;
    const Problem *problem = prospector->search->problem;
    size_t targets[MOST_TARGETS], target_count = list_targets(prospector->schedule, targets);
    for (size_t t = 0; t < problem->tenant_count && search_goes_on(prospector->search); t++) {
        Time settled;
        size_t home = tenant_home(prospector->schedule, t, &settled);
        if (!tenant_moves_alone(&problem->tenants[t]) ||
            prospector_pool_loss(prospector, home) <= problem->site->move_cost)
            continue;
        for (size_t i = 0; i < target_count; i++) {
            Candidate candidate = appraise(prospector, t, targets[i], false);
            if (candidate.profit > 0)
                PUSH(round->candidates, round->count, candidate);
        }
    }
}

static bool is_ready(const Round *round, const Candidate *candidate)
{
    return candidate->timed && candidate->version == round->prospector.schedule->move_count;
}

static Candidate *best_candidate(const Round *round, bool only_ready)
{
    Candidate *best = NULL;
    for (size_t i = 0; i < round->count; i++) {
        Candidate *candidate = &round->candidates[i];
        if (candidate->profit > (best ? best->profit * (1 + 1e-9) : 0) &&
            (!only_ready || is_ready(round, candidate)))
            best = candidate;
    }
    return best;
}

static Candidate *next_move(Round *round)
{
    Prospector *prospector = &round->prospector;
    for (size_t timed = 0; search_goes_on(prospector->search);) {
        Candidate *best = best_candidate(round, timed >= MOST_TIMED);
        if (!best || is_ready(round, best))
            return best;
        bool fresh = best->version == prospector->schedule->move_count;
        *best = appraise(prospector, best->move.tenant, best->move.to, fresh);
        timed += best->timed && best->profit > 0;
    }
    return NULL;
}

static bool play_round(Search *search, Schedule *schedule, const Outlook *outlook)
{
    Round round = {.prospector = prospector_make(search, schedule, outlook)};
    size_t before = schedule->move_count;
    list_candidates(&round);
    for (Candidate *chosen; (chosen = next_move(&round));) {
        schedule_add_move(schedule, chosen->move);
        prospector_note_move(&round.prospector, &chosen->move);
        for (size_t i = 0; i < round.count; i++)
            if (round.candidates[i].move.tenant == chosen->move.tenant)
                round.candidates[i].profit = 0;
    }
    prospector_free(&round.prospector);
    free(round.candidates);
    return schedule->move_count > before;
}

void migrate_tool(Search *search, Schedule *schedule, const Outlook *outlook)
{
    for (int round = 0; round < MOST_ROUNDS && outlook->starts.start < outlook->starts.end; round++)
        if (!play_round(search, schedule, outlook))
            return;
}
