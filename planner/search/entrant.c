#include "planner/search/entrant.h"

#include <string.h>

#include "common/memory.h"
#include "planner/search/baskets.h"
#include "planner/search/proposals.h"

/* Temperatures, as shares of what a unit's place is worth. Results differ little within a factor
 * of 5. */
#define HOT 0.5
#define COLD 0.01
#define MELTING 0.1 /* of all that a unit earns */
#define WORK_OF_A_PROPOSAL 20
enum { TRIES_AT_ONE_HEAT = 256, MOST_DELAYS = 48 };

/* Makes each hop in its turn, a little later where it must be, and leaves out one that never fits.
 */
static void replay_hop(Draft *draft, int unit, Hop hop)
{
    Change change = {unit, draft->routes[unit]};
    Route *route = &change.route;
    int from = route_pool_before(route, route->count, draft->board->units[unit].home);
    int free_from = route->count ? route->hops[route->count - 1].end : 0;
    if (!route_insert(route, route->count, hop))
        return;
    Hop *added = &route->hops[route->count - 1];
    for (int delays = 0; !draft_try(draft, &change, 1, INFINITY) && delays < MOST_DELAYS;
         delays++) {
        added->start = (int)fmax(added->start + (delays > 0), free_from);
        if (!hop_fit(draft, unit, from, added))
            return;
    }
}

static void take_routes(Draft *draft, const Route *routes)
{
    int units = draft->board->unit_count;
    AUTO_FREE Change *all = NEW(Change, (size_t)units);
    for (int unit = 0; unit < units; unit++)
        all[unit] = (Change){unit, routes[unit]};
    if (draft_try(draft, all, units, INFINITY))
        return;
    for (int cell = 0; cell < draft->board->grid.cell_count; cell++)
        for (int unit = 0; unit < units; unit++)
            for (int i = 0; i < routes[unit].count; i++)
                if (routes[unit].hops[i].start == cell)
                    replay_hop(draft, unit, routes[unit].hops[i]);
}

static void keep_best(const Draft *draft, Entrant *entrant)
{
    entrant->cost = draft->cost - draft_unused_prices(draft);
    memcpy(entrant->routes, draft->routes, (size_t)draft->board->unit_count * sizeof(Route));
}

static double total_loss(const Draft *draft)
{
    double loss = 0;
    for (int place = 0; place < draft->place_count; place++)
        loss += draft->places[place].loss;
    return loss;
}

static void try_at(Draft *draft, Random *random, double temperature)
{
    for (int i = 0; i < TRIES_AT_ONE_HEAT; i++) {
        Change changes[MOST_CHANGES];
        int count = propose(draft, random, changes);
        draft->work += WORK_OF_A_PROPOSAL;
        if (count)
            draft_try(draft, changes, count, -temperature * log(random_between(random, 1e-12, 1)));
    }
}

bool entrant_anneal(const Board *board, Entrant *entrant, Annealing annealing,
                    const Progress *progress)
{
    AUTO(draft_free) Draft draft = draft_make(board, &entrant->basket);
    Random random = {annealing.seed};
    take_routes(&draft, entrant->routes);
    keep_best(&draft, entrant);
    double began = draft_work(&draft), least = draft.cost;
    for (double done = 0; done < 1 && draft.pool_count > 1;
         done = (draft_work(&draft) - began) / annealing.work) {
        if (progress_is_late(progress) || !progress_step(progress, "planning", done, &(Error){0}))
            return false;
        /* What one unit's place is worth sets the scale, so it falls as the draft gets better. */
        double scale = total_loss(&draft) / board->unit_count + board->move_charge;

        double worth = board->problem->max_utility / board->unit_count;
        double hot = annealing.melts ? fmax(MELTING * worth, HOT * scale) : HOT * scale;
        try_at(&draft, &random, hot * pow(COLD * scale / hot, done));
        if (draft.cost < least) {
            least = draft.cost;
            keep_best(&draft, entrant);
        }
    }
    return true;
}

static Entrant entrant_make(const Board *board)
{
    return (Entrant){.routes = NEW(Route, (size_t)board->unit_count), .cost = INFINITY};
}

Entrant entrant_of_schedule(const Board *board, const Schedule *schedule)
{
    const Grid *grid = &board->grid;
    Entrant entrant = entrant_make(board);
    entrant.basket = basket_of(schedule);
    for (size_t i = 0; i < schedule->move_count; i++) {
        const Move *move = &schedule->moves[i];
        int unit = board->unit_of[move->tenant];
        Route *route = &entrant.routes[unit];
        if (board->units[unit].tenants.items[0] == move->tenant)
            route_insert(route, route->count,
                         (Hop){grid_cell_from(grid, move->copy.start + 1) - 1,
                               grid_cell_from(grid, move->copy.end), (int)move->to});
    }
    return entrant;
}

Entrant entrant_with_basket(const Board *board, const Entrant *from, const Indices *basket)
{
    Entrant entrant = entrant_make(board);
    entrant.basket =
        (Indices){copy_items(basket->items, basket->count, sizeof(size_t)), basket->count};
    memcpy(entrant.routes, from->routes, (size_t)board->unit_count * sizeof(Route));
    return entrant;
}

static Purpose purpose_of(const Board *board, size_t tenant)
{
    for (size_t i = 0; i < board->repairs->move_count; i++)
        if (board->repairs->moves[i].tenant == tenant)
            return board->repairs->moves[i].purpose;
    return FOR_GAIN;
}

static void add_moves(const Board *board, const Unit *unit, const Route *route, size_t tenant,
                      Schedule *schedule)
{
    for (int i = 0; i < route->count; i++) {
        const Hop *hop = &route->hops[i];
        Span copy = {board->grid.times[hop->start], board->grid.times[hop->end]};
        double bytes = tenant_bytes(board->problem, &board->problem->tenants[tenant], copy.start);
        schedule_add_move(schedule, (Move){tenant, (size_t)route_pool_before(route, i, unit->home),
                                           (size_t)hop->pool, copy,
                                           ceil(bytes / (double)(copy.end - copy.start)),
                                           i ? FOR_GAIN : purpose_of(board, tenant)});
    }
}

Schedule entrant_schedule(const Board *board, const Entrant *entrant)
{
    Schedule schedule = {.problem = board->problem};
    for (size_t i = 0; i < entrant->basket.count; i++)
        PUSH(schedule.purchases, schedule.purchase_count,
             (Purchase){.item = entrant->basket.items[i]});
    for (size_t tenant = 0; tenant < board->problem->tenant_count; tenant++) {
        int unit = board->unit_of[tenant];
        add_moves(board, &board->units[unit], &entrant->routes[unit], tenant, &schedule);
    }
    schedule_sort_moves(&schedule);
    schedule_drop_unused(&schedule);
    return schedule;
}

void entrant_free(Entrant *entrant)
{
    free(entrant->basket.items);
    free(entrant->routes);
    *entrant = (Entrant){0};
}
