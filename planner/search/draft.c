#include "planner/search/draft.h"

#include <string.h>

#include "common/memory.h"
#include "planner/advisor/rules.h"

/* Of a move's charge, for one that ends with the window. Of two equal plans, the sooner is done. */
#define DELAY_CHARGE 0.002
#define BULK_CHARGE 0.5 /* likewise, so that a large copy must gain more than a small one */
/* With forecasts, a late move is mostly timed to the bursts of the past, which will not recur so.
 */
#define FORECAST_DELAY_CHARGE 5.0
#define WORK_OF_A_TRY 40

static const Hardware *hardware_at(const Draft *draft, int place)
{
    return &draft->board->problem->hardware[draft->places[place].hardware];
}

double draft_speed(const Draft *draft, int unit, const Hop *hop)
{
    const Unit *own = &draft->board->units[unit];
    /* Each tenant's own speed is rounded up. */
    return unit_bytes(draft->board, own, hop->start) /
               grid_seconds(&draft->board->grid, hop->start, hop->end) +
           (double)own->tenants.count;
}

double draft_bandwidth(const Draft *draft, int pool)
{
    return MOST_COPY_SHARE * hardware_at(draft, pool)->bytes_per_second;
}

bool draft_may_enter(const Draft *draft, int unit, int pool)
{
    const Unit *own = &draft->board->units[unit];
    const Hardware *hardware = hardware_at(draft, pool);
    for (size_t i = 0; i < own->tenants.count; i++)
        if (!tenant_may_enter(&draft->board->problem->tenants[own->tenants.items[i]], hardware))
            return false;
    return own->is_movable && (own->only_to < 0 ? hardware->judged : own->only_to == pool) &&
           !isnan(hardware->capacity_bytes) && (pool != own->home || own->purpose == FOR_GAIN);
}

static bool is_sound(const Draft *draft, const Change *change)
{
    const Grid *grid = &draft->board->grid;
    const Route *route = &change->route;
    int free_from = 0, pool = draft->board->units[change->unit].home;
    for (const Hop *hop = route->hops; hop < route->hops + route->count; hop++) {
        if (hop->start < free_from || hop->end <= hop->start || hop->end > grid->cell_count ||
            hop->pool == pool || hop->start < draft->places[hop->pool].ready ||
            grid->next_open[hop->start] != hop->start ||
            !draft_may_enter(draft, change->unit, hop->pool))
            return false;
        free_from = hop->end;
        pool = hop->pool;
    }
    return route->count <= draft->board->most_hops;
}

static double route_charge(const Draft *draft, int unit, const Route *route)
{
    const Board *board = draft->board;
    const Unit *own = &board->units[unit];
    double charge = 0, length = grid_seconds(&board->grid, 0, board->grid.cell_count);
    for (const Hop *hop = route->hops; hop < route->hops + route->count; hop++) {
        bool is_a_guess = board->problem->line_count > 1 && !draft->places[hop->pool].is_bought;
        charge += 1 + BULK_CHARGE * own->bulk +
                  (is_a_guess ? FORECAST_DELAY_CHARGE : DELAY_CHARGE) *
                      grid_seconds(&board->grid, 0, hop->end) / length;
    }
    charge *= board->move_charge * (double)own->tenants.count;
    if (own->purpose == FOR_GAIN || (route->count && route->hops[0].end <= own->leave_by))
        return charge;
    double late =
        route->count ? grid_seconds(&board->grid, own->leave_by, route->hops[0].end) : 2 * length;
    return charge + board->lateness_charge * late / length;
}

/* It is ready for the first copy to it, and no sooner. */
static double purchase_charge(const Draft *draft, const Place *place, const Contents *contents)
{
    const Board *board = draft->board;
    if (!place->is_bought)
        return 0;
    int first = board->grid.cell_count;
    for (int i = 0; i < contents->tenure_count; i++)
        first = contents->tenures[i].from < first ? contents->tenures[i].from : first;
    Purchase purchase = {.item = place->hardware - board->problem->site->pool_count,
                         .ready = board->grid.times[first]};
    return board->caution * purchase_spend(board->problem, &purchase) +
           purchase_interest(board->problem, &purchase);
}

double draft_unused_prices(const Draft *draft)
{
    double prices = 0;
    for (const Place *place = draft->places; place < draft->places + draft->pool_count; place++)
        prices +=
            place->contents.tenure_count ? 0 : purchase_charge(draft, place, &place->contents);
    return prices;
}

static void touch_place(Draft *draft, int index, int from, int to)
{
    Place *place = &draft->places[index];
    if (place->from == place->to) {
        draft->touched[draft->touched_count++] = index;
        place->from = from;
    }
    place->from = from < place->from ? from : place->from;
    place->to = to > place->to ? to : place->to;
}

static void touch(Draft *draft, int pool, int from, int to)
{
    const Indices *path = hardware_at(draft, pool)->path;
    touch_place(draft, pool, from, to);
    for (size_t i = 0; i < path->count; i++)
        touch_place(draft, draft->pool_count + (int)path->items[i], from, to);
}

static bool same_hop(const Hop *a, const Hop *b)
{
    return a->start == b->start && a->end == b->end && a->pool == b->pool;
}

/* Only the hops between what the two routes share at either end matter. */
static void touch_differences(Draft *draft, const Change *change)
{
    const Route *routes[] = {&draft->routes[change->unit], &change->route};
    int home = draft->board->units[change->unit].home, first = 0;
    int ends[] = {routes[0]->count, routes[1]->count};
    while (first < ends[0] && first < ends[1] &&
           same_hop(&routes[0]->hops[first], &routes[1]->hops[first]))
        first++;
    for (; first < ends[0] && first < ends[1] &&
           same_hop(&routes[0]->hops[ends[0] - 1], &routes[1]->hops[ends[1] - 1]);
         ends[1]--)
        ends[0]--;
    int from = draft->board->grid.cell_count, to = 0;
    for (int side = 0; side < 2; side++) {
        if (ends[side] == first)
            continue;
        from = (int)fmin(from, routes[side]->hops[first].start);
        to = (int)fmax(to, routes[side]->hops[ends[side] - 1].end);
    }
    if (route_pool_before(routes[0], ends[0], home) != route_pool_before(routes[1], ends[1], home))
        to = ends[0] < routes[0]->count ? routes[0]->hops[ends[0]].end
                                        : draft->board->grid.cell_count;
    for (int side = 0; side < 2 && from < to; side++)
        for (int hop = first; hop <= ends[side]; hop++)
            touch(draft, route_pool_before(routes[side], hop, home), from, to);
}

static bool passes(const Draft *draft, int pool, int place)
{
    return place < draft->pool_count
               ? pool == place
               : indices_have(hardware_at(draft, pool)->path, (size_t)(place - draft->pool_count));
}

static void add_copy(const Draft *draft, int unit, const Hop *hop, double byte_s,
                     Contents *contents)
{
    double speed = draft_speed(draft, unit, hop);
    contents->copies[contents->copy_count++] =
        (Copy){hop->start, hop->end, unit, (float)fmin(speed * byte_s, 1e6), speed};
}

static void add_stays(const Draft *draft, int place, const Change *change, Contents *contents)
{
    const Board *board = draft->board;
    const Hardware *hardware = hardware_at(draft, place);
    const Unit *unit = &board->units[change->unit];
    const Route *route = &change->route;
    for (int stay = 0; stay <= route->count; stay++) {
        if (!passes(draft, route_pool_before(route, stay, unit->home), place))
            continue;
        const Hop *in = stay ? &route->hops[stay - 1] : NULL;
        const Hop *out = stay < route->count ? &route->hops[stay] : NULL;
        int to = out ? out->end : board->grid.cell_count;
        if (hardware->judged)
            contents_add_claims(contents, board, draft->places[place].hardware, change->unit,
                                in ? in->end : 0, to);
        if (in)
            add_copy(draft, change->unit, in, hardware->copy_write_byte_s, contents);
        if (out)
            add_copy(draft, change->unit, out, hardware->copy_read_byte_s, contents);
        if (place < draft->pool_count)
            contents->tenures[contents->tenure_count++] = (Tenure){
                in ? in->start : 0, to, change->unit, in != NULL, unit_bytes(board, unit, to)};
    }
}

/* Fills the place's trial contents. False if they break a rule. */
static bool set_trial(Draft *draft, int index, const Change *changes, int count)
{
    Place *place = &draft->places[index];
    Contents *trial = &place->trial;
    size_t more = 0;
    for (int i = 0; i < count; i++)
        more += draft->board->units[changes[i].unit].tenants.count * MOST_STRETCHES *
                (size_t)(changes[i].route.count + 1);
    contents_copy(trial, &place->contents, draft->marked, (int)more);
    int copy = trial->copy_count, tenure = trial->tenure_count;
    for (int i = 0; i < count; i++)
        add_stays(draft, index, &changes[i], trial);
    draft->work += trial->claim_count + trial->copy_count + trial->tenure_count;
    for (; index < draft->pool_count && copy < trial->copy_count; copy++)
        if (contents_copying(trial, trial->copies[copy].from, trial->copies[copy].to) >
            draft_bandwidth(draft, index))
            return false;
    for (; tenure < trial->tenure_count; tenure++)
        if (!contents_admit(trial, draft->board, &trial->tenures[tenure],
                            hardware_at(draft, index)->capacity_bytes))
            return false;
    return true;
}

static int first_block(const Draft *draft, const Place *place)
{
    return place->from * draft->board->grid.width / LANES;
}

static int end_block(const Draft *draft, const Place *place)
{
    return (place->to * draft->board->grid.width + LANES - 1) / LANES;
}

static double touched_loss(const Draft *draft, const Place *place, const float *losses)
{
    double loss = 0;
    for (int block = first_block(draft, place), end = end_block(draft, place); block < end; block++)
        loss += losses[block];
    return loss;
}

/* It starts from the loss of all that is touched being gone, and so can stop as soon as it fails.
 */
static double trial_rise(Draft *draft, double rise, double most)
{
    for (int i = 0; i < draft->touched_count; i++) {
        const Place *place = &draft->places[draft->touched[i]];
        rise += purchase_charge(draft, place, &place->trial) -
                purchase_charge(draft, place, &place->contents) -
                touched_loss(draft, place, place->losses);
    }
    for (int i = draft->touched_count - 1; i >= 0 && rise <= most; i--) {
        Place *place = &draft->places[draft->touched[i]];
        const Contents *trial = &place->trial;
        Loading loading = {trial->claims, trial->copies, trial->claim_count, trial->copy_count,
                           draft->board->caps[place->hardware]};
        rise += reckon(draft->reckoner, &loading, first_block(draft, place),
                       end_block(draft, place), most - rise, place->trial_losses);
    }
    return rise;
}

static void keep_trial(const Draft *draft, Place *place)
{
    Contents earlier = place->contents;
    place->contents = place->trial;
    place->trial = earlier;
    place->loss +=
        touched_loss(draft, place, place->trial_losses) - touched_loss(draft, place, place->losses);
    int first = first_block(draft, place);
    memcpy(place->losses + first, place->trial_losses + first,
           (size_t)(end_block(draft, place) - first) * sizeof(float));
}

/* Ends the try, which has marked its units and touched its places. */
static bool settle(Draft *draft, const Change *changes, int count, double rise, double most)
{
    bool holds = true;
    for (int i = draft->touched_count - 1; holds && i >= 0; i--)
        holds = set_trial(draft, draft->touched[i], changes, count);
    holds = holds && (rise = trial_rise(draft, rise, most)) <= most;
    for (; draft->touched_count; draft->touched_count--) {
        Place *place = &draft->places[draft->touched[draft->touched_count - 1]];
        if (holds)
            keep_trial(draft, place);
        place->from = place->to = 0;
    }
    for (int i = 0; i < count; i++) {
        draft->marked[changes[i].unit] = false;
        if (holds)
            draft->routes[changes[i].unit] = changes[i].route;
    }
    draft->cost += holds ? rise : 0;
    return holds;
}

/* The tenants that would be being copied in that cell. */
static size_t copies_in(const Draft *draft, const Change *changes, int count, int cell)
{
    size_t copies = 0;
    for (int unit = 0; unit < draft->board->unit_count; unit++) {
        const Route *route = &draft->routes[unit];
        for (int i = 0; i < count; i++)
            route = changes[i].unit == unit ? &changes[i].route : route;
        for (const Hop *hop = route->hops; hop < route->hops + route->count; hop++)
            if (hop->start <= cell && cell < hop->end)
                copies += draft->board->units[unit].tenants.count;
    }
    return copies;
}

static bool begins_among_too_many(const Draft *draft, const Change *changes, int count,
                                  const Route *route)
{
    for (int i = 0; i < route->count; i++)
        if ((double)copies_in(draft, changes, count, route->hops[i].start) >
            rules_most_copies(draft->board->problem))
            return true;
    return false;
}

/* Copies are at their most when one of them begins. */
static bool takes_turns(Draft *draft, const Change *changes, int count)
{
    if (isinf(rules_most_copies(draft->board->problem)))
        return true;
    for (int i = 0; i < count; i++)
        if (begins_among_too_many(draft, changes, count, &changes[i].route))
            return false;
    for (int unit = 0; unit < draft->board->unit_count; unit++) {
        draft->work += 1 + draft->routes[unit].count * draft->board->unit_count;
        if (begins_among_too_many(draft, changes, count, &draft->routes[unit]))
            return false;
    }
    return true;
}

bool draft_try(Draft *draft, const Change *changes, int count, double most)
{
    double rise = 0;
    draft->work += WORK_OF_A_TRY;
    for (int i = 0; i < count; i++)
        if (!is_sound(draft, &changes[i]))
            return false;
    if (!takes_turns(draft, changes, count))
        return false;
    for (const Change *change = changes; change < changes + count; change++) {
        rise += route_charge(draft, change->unit, &change->route) -
                route_charge(draft, change->unit, &draft->routes[change->unit]);
        draft->marked[change->unit] = true;
        touch_differences(draft, change);
    }
    return settle(draft, changes, count, rise, most);
}

static Place place_of(const Draft *draft, const Indices *basket, size_t index)
{
    const Problem *problem = draft->board->problem;
    const Grid *grid = &draft->board->grid;
    size_t owned = problem->site->pool_count;
    Place place = {.hardware = index,
                   .losses = NEW(float, (size_t)grid->block_count),
                   .trial_losses = NEW(float, (size_t)grid->block_count)};
    if (index >= owned + basket->count) {
        place.hardware = component_hardware(problem, index - owned - basket->count);
    } else if (index >= owned) {
        size_t item = basket->items[index - owned];
        place.hardware = owned + item;
        place.is_bought = true;
        place.ready = grid_cell_from(grid, item_ready_time(problem, item));
    }
    return place;
}

Draft draft_make(const Board *board, const Indices *basket)
{
    const Site *site = board->problem->site;
    size_t pools = site->pool_count + basket->count, places = pools + site->component_count;
    Draft draft = {.board = board,
                   .places = NEW(Place, places),
                   .pool_count = (int)pools,
                   .place_count = (int)places,
                   .routes = NEW(Route, (size_t)board->unit_count),
                   .reckoner = reckoner_make(&board->grid),
                   .marked = NEW(bool, (size_t)board->unit_count),
                   .touched = NEW(int, places)};
    for (size_t i = 0; i < places; i++) {
        draft.places[i] = place_of(&draft, basket, i);
        draft.cost += purchase_charge(&draft, &draft.places[i], &draft.places[i].contents);
        touch_place(&draft, (int)i, 0, board->grid.cell_count);
    }
    AUTO_FREE Change *stays = NEW(Change, (size_t)board->unit_count);
    for (int unit = 0; unit < board->unit_count; unit++) {
        stays[unit].unit = unit;
        draft.cost += route_charge(&draft, unit, &stays[unit].route);
    }
    settle(&draft, stays, board->unit_count, 0, INFINITY);
    return draft;
}

void draft_free(Draft *draft)
{
    for (Place *place = draft->places; place < draft->places + draft->place_count; place++) {
        contents_free(&place->contents);
        contents_free(&place->trial);
        free(place->losses);
        free(place->trial_losses);
    }
    reckoner_free(draft->reckoner);
    free(draft->places);
    free(draft->routes);
    free(draft->marked);
    free(draft->touched);
}
