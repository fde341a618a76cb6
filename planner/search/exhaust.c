#include "planner/search/exhaust.h"

#include "common/memory.h"
#include "planner/advisor/ration.h"
#include "planner/search/draft.h"

#define MOST_PLACEMENTS 1.5e6 /* over all slots */
#define MOST_SCENES 2e5
enum { MOST_MOVERS = 12 };

/* A placement is a number, with a digit for each mover's pool. A crowd has a bit for each mover. */
typedef struct {
    const Board *board;
    const Draft *draft;
    int movers[MOST_MOVERS], mover_count;
    size_t pools, placements, crowds, slots;
    double *losses; /* by pool, crowd and slot */
    double *costs;  /* by slot and placement: the least that leads there */
} Table;

static bool is_in(const Table *table, size_t crowd, int unit, int pool)
{
    for (int i = 0; i < table->mover_count; i++)
        if (table->movers[i] == unit)
            return crowd >> i & 1;
    return table->board->units[unit].home == pool;
}

/* False if it breaks a rule. */
static bool set_scene(const Table *table, int pool, size_t crowd, Scene *scene)
{
    const Board *board = table->board;
    size_t hardware = table->draft->places[pool].hardware,
           station = scene_add_pool(scene, hardware);
    double bytes = 0;
    bool has_arrival = false, is_legal = true;
    for (int index = 0; index < board->unit_count; index++) {
        const Unit *unit = &board->units[index];
        if (!is_in(table, crowd, index, pool))
            continue;
        for (size_t i = 0; i < unit->tenants.count; i++)
            scene_add_member(scene, station, (size_t)pool, unit->tenants.items[i]);
        for (int other = 0; unit->home != pool && other < board->unit_count; other++)
            is_legal &= !is_in(table, crowd, other, pool) || !units_are_rivals(board, unit, other);
        is_legal &= unit->home == pool || draft_may_enter(table->draft, index, pool);
        has_arrival |= unit->home != pool;
        bytes += unit_bytes(board, unit, board->grid.cell_count);
    }
    return is_legal && (!has_arrival || bytes <= board->problem->hardware[hardware].capacity_bytes);
}

static void cost_crowd(Table *table, int pool, size_t crowd)
{
    const Problem *problem = table->board->problem;
    AUTO(scene_free) Scene scene = scene_make(problem, 1);
    bool is_legal = set_scene(table, pool, crowd, &scene);
    Time ready = table->board->grid.times[table->draft->places[pool].ready];
    double *losses = &table->losses[((size_t)pool * table->crowds + crowd) * table->slots];
    for (size_t slot = 0; slot < table->slots; slot++) {
        Span span = slot_span(problem, slot);
        scene_load(&scene, slot, 0);
        losses[slot] = is_legal && (!crowd || span.start >= ready) ? ration(&scene) * hours_in(span)
                                                                   : INFINITY;
    }
}

static double charge_of(const Table *table, int mover)
{
    return table->board->move_charge *
           (double)table->board->units[table->movers[mover]].tenants.count;
}

/* Moves are charged one by one, so the best way to each placement is found a digit at a time. */
static void allow_moves(const Table *table, double *costs)
{
    size_t stride = 1;
    for (int mover = 0; mover < table->mover_count; mover++, stride *= table->pools) {
        for (size_t base = 0; base < table->placements; base += stride * table->pools) {
            for (double *first = costs + base; first < costs + base + stride; first++) {
                double least = INFINITY;
                for (size_t pool = 0; pool < table->pools; pool++)
                    least = first[pool * stride] < least ? first[pool * stride] : least;
                least += charge_of(table, mover);
                for (size_t pool = 0; pool < table->pools; pool++)
                    first[pool * stride] =
                        first[pool * stride] < least ? first[pool * stride] : least;
            }
        }
    }
}

static void fill_costs(Table *table)
{
    AUTO_FREE size_t *crowds = NEW(size_t, table->placements * table->pools);
    size_t start = 0;
    for (size_t placement = 0; placement < table->placements; placement++)
        for (size_t i = 0, rest = placement; i < (size_t)table->mover_count;
             i++, rest /= table->pools)
            crowds[placement * table->pools + rest % table->pools] |= (size_t)1 << i;
    for (int i = table->mover_count; i-- > 0;)
        start = start * table->pools + (size_t)table->board->units[table->movers[i]].home;
    for (size_t slot = 0; slot < table->slots; slot++) {
        double *costs = &table->costs[slot * table->placements];
        for (size_t at = 0; at < table->placements; at++)
            costs[at] = slot ? (costs - table->placements)[at] : at == start ? 0 : INFINITY;
        allow_moves(table, costs);
        for (size_t at = 0; at < table->placements; at++)
            for (size_t pool = 0; pool < table->pools; pool++)
                costs[at] +=
                    table->losses[(pool * table->crowds + crowds[at * table->pools + pool]) *
                                      table->slots +
                                  slot];
    }
}

/* The slot's placement from which `next` is best reached, if that is not NO_INDEX. */
static size_t best_before(const Table *table, size_t slot, size_t next)
{
    const double *costs = &table->costs[slot * table->placements];
    size_t best = next == NO_INDEX ? 0 : next;
    double least = costs[best];
    for (size_t at = 0; at < table->placements; at++) {
        double cost = costs[at];
        size_t own = at, other = next;
        for (int i = 0; next != NO_INDEX && cost < least && i < table->mover_count;
             i++, own /= table->pools, other /= table->pools)
            cost += own % table->pools == other % table->pools ? 0 : charge_of(table, i);
        best = cost < least ? at : best;
        least = fmin(least, cost);
    }
    return best;
}

/* A copy ends as the slot begins, or else comes first in it. */
static void trace_routes(const Table *table, Route *routes)
{
    const Grid *grid = &table->board->grid;
    AUTO_FREE size_t *placements = NEW(size_t, table->slots);
    for (size_t slot = table->slots, next = NO_INDEX; slot-- > 0;)
        next = placements[slot] = best_before(table, slot, next);
    for (int i = 0; i < table->mover_count; i++) {
        Route *route = &routes[table->movers[i]];
        route->count = 0;
        for (size_t slot = 0; slot < table->slots; slot++) {
            int pool = (int)(placements[slot] % table->pools);
            int cell = grid_cell_from(grid, slot_start(grid->problem, slot));
            cell -= cell > table->draft->places[pool].ready;
            placements[slot] /= table->pools;
            if (pool !=
                route_pool_before(route, route->count, table->board->units[table->movers[i]].home))
                route_insert(route, route->count, (Hop){cell, cell + 1, pool});
        }
    }
}

void entrant_exhaust(const Board *board, Entrant *entrant)
{
    const Problem *problem = board->problem;
    Table table = {.board = board,
                   .pools = problem->site->pool_count + entrant->basket.count,
                   .slots = problem->slot_count};
    double movers = 0;
    for (int unit = 0; unit < board->unit_count; unit++)
        if (board->units[unit].is_movable && ++movers <= MOST_MOVERS)
            table.movers[table.mover_count++] = unit;
    if (movers > MOST_MOVERS || problem->line_count > 1 || problem->site->component_count ||
        board->repairs->move_count ||
        pow((double)table.pools, movers) * (double)table.slots > MOST_PLACEMENTS ||
        exp2(movers) * (double)(table.pools * table.slots) > MOST_SCENES)
        return;
    AUTO(draft_free) Draft draft = draft_make(board, &entrant->basket);
    table.draft = &draft;
    table.placements = (size_t)pow((double)table.pools, movers);
    table.crowds = (size_t)1 << table.mover_count;
    table.losses = NEW(double, table.pools *table.crowds *table.slots);
    table.costs = NEW(double, table.slots *table.placements);
    for (int pool = 0; pool < draft.pool_count; pool++)
        for (size_t crowd = 0; crowd < table.crowds; crowd++)
            cost_crowd(&table, pool, crowd);
    fill_costs(&table);
    trace_routes(&table, entrant->routes);
    free(table.losses);
    free(table.costs);
}
