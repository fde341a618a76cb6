#include "planner/search/proposals.h"

enum { MOST_WAITS = 12, SPOTS_TRIED = 4 };

/* A unit, and a cell in which it runs on `pool`. */
typedef struct {
    int unit, cell, pool;
} Spot;

static int below(Random *random, int count)
{
    return (int)random_below(random, (size_t)count);
}

static bool chance(Random *random, double share)
{
    return random_between(random, 0, 1) < share;
}

/* From 0 to `most`, with each order of magnitude as likely as the next. */
static int distance(Random *random, int most)
{
    if (most <= 0)
        return 0;
    int reach = 1 << below(random, 33 - __builtin_clz((unsigned)most));
    return below(random, reach < most + 1 ? reach : most + 1);
}

static int pool_of(const Draft *draft, int unit, int cell)
{
    const Route *route = &draft->routes[unit];
    return route_pool_before(route, route_hops_by(route, cell), draft->board->units[unit].home);
}

/* One that runs on the place in that cell, or -1. */
static int somebody_on(const Draft *draft, Random *random, int place, int cell)
{
    const Contents *contents = &draft->places[place].contents;
    int column = cell * draft->board->grid.width;
    for (int tries = 0; contents->claim_count && tries < 2 * SPOTS_TRIED; tries++) {
        const Claim *claim = &contents->claims[below(random, contents->claim_count)];
        if (claim->from <= column && column < claim->to &&
            draft->board->units[claim->unit].is_movable)
            return claim->unit;
    }
    return -1;
}

/* Half by time, or the many short cells would take nearly every turn. */
static int pick_cell(const Grid *grid, Random *random)
{
    if (chance(random, 0.5))
        return below(random, grid->cell_count);
    double seconds = random_between(random, 0, grid_seconds(grid, 0, grid->cell_count));
    return grid_cell_from(grid, grid->times[0] + (Time)seconds + 1) - 1;
}

/* Mostly where there is loss. */
static Spot pick_spot(const Draft *draft, Random *random)
{
    const Grid *grid = &draft->board->grid;
    int place = 0, cell = pick_cell(grid, random);
    float worst = 0;
    for (int tries = chance(random, 0.7) ? 0 : SPOTS_TRIED; tries < SPOTS_TRIED; tries++) {
        int one = below(random, draft->place_count), when = pick_cell(grid, random);
        float loss = draft->places[one].losses[when * grid->width / LANES];
        if (loss > worst) {
            worst = loss;
            place = one;
            cell = when;
        }
    }
    int unit = worst > 0 ? somebody_on(draft, random, place, cell) : -1;
    unit = unit < 0 ? below(random, draft->board->unit_count) : unit;
    return (Spot){unit, cell, pool_of(draft, unit, cell)};
}

static double spare_bandwidth(const Draft *draft, int pool, const Hop *hop)
{
    return draft_bandwidth(draft, pool) -
           contents_copying(&draft->places[pool].contents, hop->start, hop->end);
}

bool hop_fit(const Draft *draft, int unit, int from, Hop *hop)
{
    const Grid *grid = &draft->board->grid;
    double fastest = fmin(draft_bandwidth(draft, from), draft_bandwidth(draft, hop->pool));
    int ready = draft->places[hop->pool].ready;
    hop->start = hop->start > ready ? hop->start : ready;
    for (int waits = 0; waits < MOST_WAITS && hop->start < grid->cell_count; waits++) {
        hop->start = grid->next_open[hop->start];
        double seconds = unit_bytes(draft->board, &draft->board->units[unit], hop->start) / fastest;
        if (seconds >= grid_seconds(grid, hop->start, grid->cell_count))
            return false;
        hop->end = hop->start + 1;
        if (seconds >= grid_seconds(grid, hop->start, hop->end))
            hop->end = grid_cell_from(grid, grid->times[hop->start] + (Time)seconds + 1);
        double speed = draft_speed(draft, unit, hop);
        if (speed <= spare_bandwidth(draft, from, hop) &&
            speed <= spare_bandwidth(draft, hop->pool, hop))
            return true;
        hop->start += 1 + waits / 4;
    }
    return false;
}

static Change change_of(const Draft *draft, int unit)
{
    return (Change){unit, draft->routes[unit]};
}

/* Adds a hop that starts no sooner than `start`, and drops those that it overtakes. */
static bool add_hop(const Draft *draft, Change *change, Hop *hop)
{
    Route *route = &change->route;
    int home = draft->board->units[change->unit].home, place = route_hops_by(route, hop->start);
    if (!hop_fit(draft, change->unit, route_pool_before(route, place, home), hop))
        return false;
    while (place < route->count && route->hops[place].start < hop->end)
        route_remove(route, place);
    return route_insert(route, place, *hop);
}

/* The hop that brought it there leads elsewhere. False if it never had one. */
static bool divert(const Draft *draft, Spot spot, int pool, Change *change)
{
    int stay = route_hops_by(&change->route, spot.cell);
    if (!stay)
        return false;
    Hop *hop = &change->route.hops[stay - 1];
    int from = route_pool_before(&change->route, stay - 1, draft->board->units[spot.unit].home);
    hop->pool = pool;
    double speed = draft_speed(draft, spot.unit, hop);
    return pool == from ||
           (hop->start >= draft->places[pool].ready &&
            speed <= spare_bandwidth(draft, pool, hop)) ||
           hop_fit(draft, spot.unit, from, hop);
}

/* Soon after it came there, or not long before the spot. */
static int pick_start(const Draft *draft, Random *random, Spot spot)
{
    const Route *route = &draft->routes[spot.unit];
    int stay = route_hops_by(route, spot.cell), since = stay ? route->hops[stay - 1].end : 0;
    int away = distance(random, spot.cell - since);
    return chance(random, 0.5) ? since + away : (int)fmax(spot.cell - 1 - away, since);
}

/* Has the unit on `pool` at about the spot. `*when` is the copy: a start on the way in, or -1. */
static bool send(const Draft *draft, Random *random, Spot spot, int pool, Change *change, Hop *when)
{
    *change = change_of(draft, spot.unit);
    if (!draft_may_enter(draft, spot.unit, pool))
        return false;
    int stay = route_hops_by(&change->route, spot.cell);
    if ((chance(random, 0.5) || change->route.count == draft->board->most_hops) &&
        divert(draft, spot, pool, change)) {
        *when = change->route.hops[stay - 1];
    } else {
        *change = change_of(draft, spot.unit);
        *when = (Hop){when->start < 0 ? pick_start(draft, random, spot) : when->start, 0, pool};
        if (change->route.count == draft->board->most_hops)
            change->route.count--;
        if (!add_hop(draft, change, when))
            return false;
    }
    if (chance(random, 0.15))
        change->route.count = route_hops_by(&change->route, when->end);
    route_tidy(&change->route, draft->board->units[spot.unit].home);
    return true;
}

static int another_pool(const Draft *draft, Random *random, int pool)
{
    return (pool + 1 + below(random, draft->pool_count - 1)) % draft->pool_count;
}

static int propose_move(const Draft *draft, Random *random, Change *changes)
{
    Spot spot = pick_spot(draft, random);
    return send(draft, random, spot, another_pool(draft, random, spot.pool), changes,
                &(Hop){.start = -1});
}

/*
 * One goes to another pool, and somebody there leaves: for the first one's place, which is a swap,
 * or for a third pool, which is a chain. Where space is short the second must leave first, so each
 * starts as the one before it ends, or else at once.
 */
static int propose_exchange(const Draft *draft, Random *random, Change *changes)
{
    Spot spot = pick_spot(draft, random);
    int count = 2 + distance(random, MOST_CHANGES - 2),
        target = another_pool(draft, random, spot.pool);
    Hop when = {.start = -1};
    bool is_cycle = chance(random, 0.7);
    if (!send(draft, random, spot, target, changes, &when))
        return 0;
    for (int i = 1; i < count; i++) {
        /* In a cycle, others come back from the target. Else one from elsewhere fills the gap.
         * Past the second, some follow the first. */
        bool follows = i > 1 && chance(random, 0.5);
        int from = follows ? spot.pool : is_cycle ? target : another_pool(draft, random, spot.pool);
        int to = follows                           ? target
                 : is_cycle && chance(random, 0.2) ? another_pool(draft, random, from)
                                                   : spot.pool;
        Spot next = {somebody_on(draft, random, from, spot.cell), spot.cell, from};
        for (int k = 0; k < i; k++)
            next.unit = next.unit == changes[k].unit ? -1 : next.unit;
        if (next.unit < 0)
            return i > 1 ? i : 0;
        int order = below(random, 4);
        when.start = order > 1    ? when.start
                     : order == 1 ? when.end
                                  : when.start - 1 - distance(random, 3);
        when.start = when.start < 0 ? 0 : when.start;
        if (!send(draft, random, next, to, &changes[i], &when))
            return 0;
    }
    return count;
}

/* One of a unit that has any; or NULL. */
static Hop *pick_hop(const Draft *draft, Random *random, Change *change)
{
    for (int tries = 0; tries < SPOTS_TRIED; tries++) {
        int unit = below(random, draft->board->unit_count);
        if (draft->routes[unit].count) {
            *change = change_of(draft, unit);
            return &change->route.hops[below(random, change->route.count)];
        }
    }
    return NULL;
}

static int propose_timing(const Draft *draft, Random *random, Change *changes)
{
    Hop *hop = pick_hop(draft, random, changes);
    if (!hop)
        return 0;
    int kind = below(random, 4), cells = draft->board->grid.cell_count;
    int step = (chance(random, 0.5) ? 1 : -1) * (1 + distance(random, kind < 2 ? 3 : cells / 2));
    hop->start += kind == 0 ? 0 : step;
    hop->end += kind == 1 ? 0 : step;
    if (kind < 3)
        return 1;
    int from = route_pool_before(&changes->route, (int)(hop - changes->route.hops),
                                 draft->board->units[changes->unit].home);
    return hop_fit(draft, changes->unit, from, hop);
}

/* Copies that end together are often a swap, which can only be shifted whole. */
static int propose_shift(const Draft *draft, Random *random, Change *changes)
{
    const Hop *picked = pick_hop(draft, random, changes);
    if (!picked)
        return 0;
    const Contents *contents = &draft->places[picked->pool].contents;
    int end = picked->end, count = 0;
    int step =
        (chance(random, 0.5) ? 1 : -1) * (1 + distance(random, draft->board->grid.cell_count / 4));
    for (int i = 0; i < contents->copy_count && count < MOST_CHANGES; i++) {
        if (contents->copies[i].to != end)
            continue;
        Change *change = &changes[count++];
        *change = change_of(draft, contents->copies[i].unit);
        Hop *hop = &change->route.hops[route_hops_by(&change->route, end) - 1];
        *hop = (Hop){hop->start + step, end + step, hop->pool};
    }
    return count;
}

/* Two copies trade their times, which neither could take while the other had it. */
static int propose_reordering(const Draft *draft, Random *random, Change *changes)
{
    Hop *hop = pick_hop(draft, random, changes);
    if (!hop)
        return 0;
    int from = route_pool_before(&changes->route, (int)(hop - changes->route.hops),
                                 draft->board->units[changes->unit].home);
    const Contents *contents = &draft->places[chance(random, 0.5) ? from : hop->pool].contents;
    const Copy *copy = &contents->copies[below(random, contents->copy_count)];
    if (copy->unit == changes->unit)
        return 0;
    changes[1] = change_of(draft, copy->unit);
    Hop *other = &changes[1].route.hops[route_hops_by(&changes[1].route, copy->from)];
    Hop *early = hop->start < other->start ? hop : other, *late = early == hop ? other : hop;
    int start = early->start, end = late->end;
    int early_length = early->end - start, late_length = end - late->start;
    *late = (Hop){start, start + late_length, late->pool};
    *early = (Hop){end - early_length, end, early->pool};
    return 2;
}

static int propose_less(const Draft *draft, Random *random, Change *changes)
{
    Hop *hop = pick_hop(draft, random, changes);
    if (!hop)
        return 0;
    Route *route = &changes->route;
    int index = (int)(hop - route->hops);
    /* Going straight there, at the earlier time. */
    if (index && chance(random, 0.5))
        hop[-1].pool = hop->pool;
    route_remove(route, index);
    route_tidy(route, draft->board->units[changes->unit].home);
    return 1;
}

int propose(const Draft *draft, Random *random, Change *changes)
{
    static const struct {
        double share;
        int (*propose)(const Draft *draft, Random *random, Change *changes);
    } kinds[] = {{0.3, propose_move},   {0.4, propose_exchange},    {0.14, propose_timing},
                 {0.04, propose_shift}, {0.05, propose_reordering}, {1, propose_less}};
    double draw = random_between(random, 0, 1);
    size_t kind = 0;
    for (; draw >= kinds[kind].share; kind++)
        draw -= kinds[kind].share;
    return kinds[kind].propose(draft, random, changes);
}
