#include "planner/search/contents.h"

#include "common/memory.h"

void contents_copy(Contents *contents, const Contents *from, const bool *marked, int more)
{
    int needed = from->claim_count + from->copy_count + from->tenure_count + more;
    if (needed > contents->room) {
        size_t room = (size_t)(contents->room = 2 * needed);
        contents->claims = reallocate(contents->claims, room, sizeof(Claim));
        contents->copies = reallocate(contents->copies, room, sizeof(Copy));
        contents->tenures = reallocate(contents->tenures, room, sizeof(Tenure));
    }
    int claims = 0, copies = 0, tenures = 0;
    for (int i = 0; i < from->claim_count; i++)
        if (!marked[from->claims[i].unit])
            contents->claims[claims++] = from->claims[i];
    for (int i = 0; i < from->copy_count; i++)
        if (!marked[from->copies[i].unit])
            contents->copies[copies++] = from->copies[i];
    for (int i = 0; i < from->tenure_count; i++)
        if (!marked[from->tenures[i].unit])
            contents->tenures[tenures++] = from->tenures[i];
    contents->claim_count = claims;
    contents->copy_count = copies;
    contents->tenure_count = tenures;
}

static void insert_claim(Contents *contents, const Claim *claim)
{
    int place = contents->claim_count++;
    for (; place && contents->claims[place - 1].density < claim->density; place--)
        contents->claims[place] = contents->claims[place - 1];
    contents->claims[place] = *claim;
}

static float narrowed(double figure)
{
    return (float)(figure < 1e18 ? figure : 1e18);
}

void contents_add_claims(Contents *contents, const Board *board, size_t hardware, int unit,
                         int from, int to)
{
    const Grid *grid = &board->grid;
    const Indices *tenants = &board->units[unit].tenants;
    for (size_t i = 0; from < to && i < tenants->count; i++) {
        const Tenant *tenant = &board->problem->tenants[tenants->items[i]];
        const Outline *outline = &board->outlines[tenants->items[i]];
        double cost_s = tenant_cost(board->problem, tenant, hardware);
        Claim claim = {.demand = &grid->demand[tenants->items[i] * (size_t)grid->block_count],
                       .cost = narrowed(cost_s),
                       .floor = narrowed(tenant->least_limit * tenant->throttle_achieved * cost_s),
                       .kept_if_missed = (float)outline->kept_if_missed,
                       .from = from * grid->width,
                       .to = to * grid->width,
                       .goal_class = outline->goal_class,
                       .unit = unit};
        for (int k = 0; cost_s > 0 && k < outline->stretch_count; k++) {
            double slope = outline->stretches[k].slope;
            claim.high = narrowed(outline->stretches[k].to_iops * cost_s);
            claim.density = slope > 0 ? narrowed(slope / cost_s) : 0;
            insert_claim(contents, &claim);
            claim.low = claim.high;
            claim.floor = 0;
        }
    }
}

void contents_free(Contents *contents)
{
    free(contents->claims);
    free(contents->copies);
    free(contents->tenures);
}

static double copying_in(const Contents *contents, int cell)
{
    double sum = 0;
    for (int i = 0; i < contents->copy_count; i++)
        if (contents->copies[i].from <= cell && cell < contents->copies[i].to)
            sum += contents->copies[i].bytes_per_second;
    return sum;
}

double contents_copying(const Contents *contents, int from, int to)
{
    double most = copying_in(contents, from);
    for (int i = 0; i < contents->copy_count; i++)
        if (contents->copies[i].from > from && contents->copies[i].from < to)
            most = fmax(most, copying_in(contents, contents->copies[i].from));
    return most;
}

static bool fits_in(const Contents *contents, const Board *board, int cell, double capacity_bytes)
{
    double bytes = 0, reserved = 0;
    bool has_arrival = false;
    for (const Tenure *one = contents->tenures; one < contents->tenures + contents->tenure_count;
         one++) {
        if (one->from > cell || one->to <= cell)
            continue;
        const Unit *unit = &board->units[one->unit];
        bytes += board->problem->has_growth ? unit_bytes(board, unit, cell + 1) : one->most_bytes;
        reserved += unit->reserve;
        has_arrival |= one->has_arrived;
    }
    return !has_arrival || (bytes <= capacity_bytes && reserved <= 1 + SHARE_ROUNDING);
}

static bool overlap(const Tenure *a, const Tenure *b)
{
    return a->from < b->to && b->from < a->to;
}

/* A pool is at its fullest as somebody arrives or, with growth, just before somebody leaves. */
bool contents_admit(const Contents *contents, const Board *board, const Tenure *tenure,
                    double capacity_bytes)
{
    const Tenure *end = contents->tenures + contents->tenure_count;
    const Unit *unit = &board->units[tenure->unit];
    double bytes = 0, reserved = 0;
    for (const Tenure *other = contents->tenures; other < end; other++) {
        if (!overlap(other, tenure))
            continue;
        bytes += other->most_bytes;
        reserved += board->units[other->unit].reserve;
        if (unit->has_rivals && (other->has_arrived || tenure->has_arrived) &&
            units_are_rivals(board, unit, other->unit))
            return false;
    }
    if (bytes <= capacity_bytes && reserved <= 1)
        return true;
    for (const Tenure *other = contents->tenures; other < end; other++) {
        int cell = board->problem->has_growth ? other->to - 1 : other->from;
        if (cell >= tenure->from && cell < tenure->to &&
            (other->has_arrived || board->problem->has_growth) &&
            !fits_in(contents, board, cell, capacity_bytes))
            return false;
    }
    return true;
}
