#include "planner/search/race.h"

#include "common/memory.h"
#include "common/numbers.h"
#include "common/parallel.h"
#include "common/random.h"
#include "planner/advisor/risk.h"
#include "planner/advisor/rules.h"
#include "planner/advisor/smart.h"
#include "planner/search/baskets.h"
#include "planner/search/exhaust.h"
#include "planner/search/polish.h"

#define MOST_WORK 2.5e8
#define WORK_FOR_A_CHOICE 2e6 /* of a unit and another pool */
enum { BASKETS_TRIED = 7 };

/* Each round gives its part of the work to the best of the round before. */
typedef struct {
    size_t entrants;
    double share;
    bool melts; /* every other entrant */
} Round;

static const Round first_round = {1, 0.08, false};
static const Round rounds[] = {{BASKETS_TRIED + 1, 0.24, false}, {4, 0.34, true}, {2, 0.34, true}};

typedef struct {
    Board board;
    double work;
    Schedule smart;
    Entrant *entrants;
    size_t count;
    Entrant unbought; /* the best with only the repairs' purchases */
    const Round *round;
    unsigned long long seed;
    _Atomic bool was_hurried;
} Race;

static void race_free(Race *race)
{
    for (size_t i = 0; i < race->count; i++)
        entrant_free(&race->entrants[i]);
    free(race->entrants);
    entrant_free(&race->unbought);
    schedule_free(&race->smart);
    board_free(&race->board);
}

static void run_entrant(void *context, size_t index, const Progress *progress)
{
    Race *race = context;
    Annealing annealing = {race->work * race->round->share / (double)race->count,
                           race->seed + index * 1000003, race->round->melts && index % 2};
    if (race->entrants[index].is_blank)
        entrant_exhaust(&race->board, &race->entrants[index]);
    race->entrants[index].is_blank = false;
    if (!entrant_anneal(&race->board, &race->entrants[index], annealing, progress))
        race->was_hurried = true;
}

/* SMART's tree grows beside the first entrant. */
static void run_opening(void *context, size_t index, const Progress *progress)
{
    Race *race = context;
    if (!index) {
        run_entrant(race, 0, progress);
        return;
    }
    Error error;
    AUTO(search_free) Search search = search_begin(race->board.problem, progress, &error);
    search.may_hurry = true;

    smart_plan(&search, &race->smart);
    if (search.was_hurried)
        race->was_hurried = true;
}

static bool run_round(Race *race, Search *search, const Round *round, Task *task, size_t tasks)
{
    race->round = round;
    race->seed = (unsigned long long)random_between(&(Random){race->seed}, 0, 0x1p52);
    Stint stint = {"planning", search->share, search->share + 0.95 * round->share};
    search->share = stint.to;
    search->cancelled = search->cancelled ||
                        !parallel_run(task, race, tasks, stint, search->progress, search->error);
    search->was_hurried |= race->was_hurried;
    return search_goes_on(search);
}

static void enter(Race *race, Entrant entrant, bool is_blank)
{
    entrant.is_blank = is_blank;
    PUSH(race->entrants, race->count, entrant);
}

/* The best come first; of equals, the earlier. Too few are made up with copies of the best. */
static void select_entrants(Race *race, size_t wanted)
{
    Entrant *entrants = race->entrants;
    for (size_t i = 1; i < race->count; i++) {
        Entrant entrant = entrants[i];
        size_t place = i;
        for (; place && entrants[place - 1].cost > entrant.cost; place--)
            entrants[place] = entrants[place - 1];
        entrants[place] = entrant;
    }
    while (race->count > wanted)
        entrant_free(&entrants[--race->count]);
    while (race->count < wanted) {
        Entrant copy = entrant_with_basket(&race->board, race->entrants, &race->entrants->basket);
        copy.cost = race->entrants->cost;
        enter(race, copy, false);
    }
}

static void enter_rivals(Race *race, Search *search)
{
    const Board *board = &race->board;
    race->unbought = entrant_with_basket(board, race->entrants, &race->entrants->basket);
    double to_beat = fmin(race->entrants->cost, schedule_burden(search, &race->smart));
    AUTO(baskets_free) Baskets baskets = baskets_choose(board->repairs, to_beat, BASKETS_TRIED - 1);
    enter(race, entrant_of_schedule(board, &race->smart), false);
    for (size_t i = 0; i < baskets.count; i++)
        enter(race, entrant_with_basket(board, &race->unbought, &baskets.items[i]), true);
}

static double work_for(const Board *board)
{
    const Problem *problem = board->problem;
    double choices = 0;
    for (int unit = 0; unit < board->unit_count; unit++)
        choices += board->units[unit].is_movable;
    choices *= (double)(problem->site->pool_count - 1 + size_min(problem->site->catalog_count, 2));
    return problem->request.effort *
           fmin(WORK_FOR_A_CHOICE * choices * fmin(choices / 40, 1), MOST_WORK);
}

/* Forecasts bring their own risk, as paths. A `risk` that the site states is charged as SMART does.
 */
static double burden_of(Search *search, const Schedule *repairs, const Schedule *schedule)
{
    const Problem *problem = search->problem;
    const Schedule idle = {.problem = problem};
    if (!rules_allow_schedule(schedule) || !rules_mend_as_much(schedule, repairs))
        return INFINITY;
    return schedule_burden(search, schedule) +
           (isnan(problem->site->advisor.risk)
                ? 0
                : risk_charge(search, &idle, schedule,
                              &(Outlook){problem->window, problem->window.end}));
}

static void run_race(Race *race, Search *search)
{
    enter(race, entrant_of_schedule(&race->board, race->board.repairs), true);
    if (!run_round(race, search, &first_round, run_opening, 2))
        return;
    enter_rivals(race, search);
    for (const Round *round = rounds; round < rounds + COUNT_OF(rounds); round++) {
        if (round > rounds)
            select_entrants(race, round->entrants);
        if (!run_round(race, search, round, run_entrant, race->count))
            return;
    }
}

void race_plan(Search *search, Schedule *schedule)
{
    const Problem *problem = search->problem;
    if (!schedule->move_count &&
        schedule_loss(search, schedule, problem->window) <= problem->site->move_cost)
        return;
    AUTO(race_free)
    Race race = {.board = board_make(schedule),
                 .smart = schedule_copy(schedule),
                 .seed = problem->request.seed};
    race.work = work_for(&race.board);
    if (race.work == 0)
        return;
    run_race(&race, search);
    if (search->cancelled)
        return;
    select_entrants(&race, 1);
    AUTO(schedule_free) Schedule found = entrant_schedule(&race.board, race.entrants);
    if (rules_allow_schedule(&found))
        polish(search, &found);
    if (race.unbought.routes && !schedule->move_count)
        search->unbought = entrant_schedule(&race.board, &race.unbought);
    double own = burden_of(search, schedule, &found),
           smarts = burden_of(search, schedule, &race.smart);
    if (fmin(own, smarts) < INFINITY)
        schedule_adopt(schedule, own < smarts ? &found : &race.smart);
}
