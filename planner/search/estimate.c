#include "planner/search/estimate.h"

#include <limits.h>

#include "common/memory.h"

#define EACH_LANE(i) for (int(i) = 0; (i) < LANES; (i)++)
#define HAIR 1e-6f /* a pool that is filled exactly to a goal meets it */

typedef struct {
    Lanes load; /* the tenant's; and later the part of the stretch that a throttle could take */
    const Claim *claim;
} Present;

struct Reckoner {
    const Grid *grid;
    Present *present;
    int room, count;
    double work;
    /* A block's loss holds for its twins, until somebody comes or goes. */
    float *twin_losses;
    unsigned *twin_spells, spell;
};

/* One block. */
typedef struct {
    Lanes busy, fixed; /* all the load, and what no throttle takes */
    int first_column;
    int next_change; /* the first column after that at which anything comes or goes */
    unsigned classes;
} Block;

Reckoner *reckoner_make(const Grid *grid)
{
    Reckoner *reckoner = NEW(Reckoner, 1);
    *reckoner = (Reckoner){.grid = grid,
                           .twin_losses = NEW(float, (size_t)grid->block_count),
                           .twin_spells = NEW(unsigned, (size_t)grid->block_count)};
    return reckoner;
}

void reckoner_free(Reckoner *reckoner)
{
    free(reckoner->present);
    free(reckoner->twin_losses);
    free(reckoner->twin_spells);
    free(reckoner);
}

double reckoner_work(const Reckoner *reckoner)
{
    return reckoner->work;
}

static inline float lower(float a, float b)
{
    return a < b ? a : b;
}

static inline float higher(float a, float b)
{
    return a > b ? a : b;
}

/* Whether these columns meet the block. Notes when they next come or go. */
static inline bool meets(Block *block, int from, int to)
{
    int change = from > block->first_column ? from : to;
    if (change > block->first_column && change < block->next_change)
        block->next_change = change;
    return from < block->first_column + LANES && to > block->first_column;
}

static inline void keep_within(const Block *block, int from, int to, Lanes *lanes)
{
    static const float steps[3 * LANES] = {[LANES] = 1, 1, 1, 1, 1, 1, 1, 1};
    int first = from - block->first_column, end = to - block->first_column;
    if (first > 0)
        EACH_LANE(i)
    lanes->at[i] *= steps[LANES - first + i];
    if (end < LANES)
        EACH_LANE(i)
    lanes->at[i] *= steps[2 * LANES - end + i];
}

static void gather(Reckoner *reckoner, const Loading *loading, int index, Block *block)
{
    int width = reckoner->grid->width;
    Lanes busy = {{0}};
    for (const Copy *copy = loading->copies; copy < loading->copies + loading->copy_count; copy++) {
        if (!meets(block, copy->from * width, copy->to * width))
            continue;
        Lanes load;
        EACH_LANE(i)
        load.at[i] = copy->load;
        keep_within(block, copy->from * width, copy->to * width, &load);
        EACH_LANE(i)
        busy.at[i] += load.at[i];
    }
    block->fixed = busy;
    Present *present = reckoner->present;
    for (const Claim *claim = loading->claims; claim < loading->claims + loading->claim_count;
         claim++) {
        if (!meets(block, claim->from, claim->to))
            continue;
        Lanes load = claim->demand[index];
        EACH_LANE(i)
        load.at[i] *= claim->cost;
        keep_within(block, claim->from, claim->to, &load);
        if (claim->low == 0)
            EACH_LANE(i)
        busy.at[i] += load.at[i];
        block->classes |= 1u << claim->goal_class;
        *present++ = (Present){load, claim};
    }
    block->busy = busy;
    reckoner->count = (int)(present - reckoner->present);
}

static inline bool any_above(const Lanes *a, const Lanes *b)
{
    int any = 0;
    EACH_LANE(i)
    any |= a->at[i] > b->at[i];
    return any;
}

static inline Lanes all_at(float figure)
{
    Lanes lanes;
    EACH_LANE(i)
    lanes.at[i] = figure;
    return lanes;
}

/* What each class is worth in full, and would earn in full past its goal. */
typedef struct {
    Lanes met[MOST_CLASSES], missed[MOST_CLASSES];
} Stakes;

static void find_stakes(Reckoner *reckoner, Block *block, Stakes *stakes)
{
    Lanes fixed = block->fixed;
    for (Present *one = reckoner->present; one < reckoner->present + reckoner->count; one++) {
        const Claim claim = *one->claim;
        Lanes load = one->load, worth;
        EACH_LANE(i)
        {
            float part = lower(load.at[i], claim.high) - lower(load.at[i], claim.low);
            float floor = lower(part, claim.floor);
            fixed.at[i] += floor;
            load.at[i] = part - floor;
            worth.at[i] = part * claim.density;
        }
        one->load = load;
        EACH_LANE(i)
        stakes->met[claim.goal_class].at[i] += worth.at[i];
        if (claim.kept_if_missed != 0)
            EACH_LANE(i)
        stakes->missed[claim.goal_class].at[i] += worth.at[i] * claim.kept_if_missed;
    }
    block->fixed = fixed;
}

static Lanes loss_with_no_throttle(const Block *block, const Stakes *stakes, const float *caps)
{
    Lanes loss = {{0}};
    for (int goal = 0; block->classes >> goal; goal++) {
        EACH_LANE(i)
        {
            float missed = stakes->missed[goal].at[i];
            float earned = lower(missed, missed / higher(block->busy.at[i], 1));
            float misses = (float)(block->busy.at[i] > caps[goal] + HAIR);
            loss.at[i] += misses * (stakes->met[goal].at[i] - earned);
        }
    }
    return loss;
}

/* Holds the station to one class's cap. Stricter classes are given up, and keep only their floors.
 */
static void try_cap(const Reckoner *reckoner, const Block *block, int goal, float cap, Lanes loss,
                    Lanes *least)
{
    Lanes room;
    EACH_LANE(i)
    {
        room.at[i] = cap - block->fixed.at[i];
        loss.at[i] += (float)(room.at[i] < 0) * 1e30f;
    }
    for (const Present *one = reckoner->present; one < reckoner->present + reckoner->count; one++) {
        float density = one->claim->density;
        if (one->claim->goal_class < goal)
            continue;
        EACH_LANE(i)
        {
            float taken = lower(one->load.at[i], higher(room.at[i], 0));
            room.at[i] -= taken;
            loss.at[i] += (one->load.at[i] - taken) * density;
        }
    }
    EACH_LANE(i)
    least->at[i] = lower(least->at[i], loss.at[i]);
}

static float ration_block(Reckoner *reckoner, Block *block, const float *caps, const Lanes *hours)
{
    Stakes stakes = {0};
    find_stakes(reckoner, block, &stakes);
    Lanes least = loss_with_no_throttle(block, &stakes, caps), given_up = {{0}};
    for (int goal = 0; block->classes >> goal && any_above(&least, &given_up); goal++) {
        if (!(block->classes >> goal & 1))
            continue;
        try_cap(reckoner, block, goal, caps[goal], given_up, &least);
        EACH_LANE(i)
        given_up.at[i] += stakes.met[goal].at[i] - lower(stakes.missed[goal].at[i], 0);
        reckoner->work += reckoner->count;
    }
    float loss = 0;
    EACH_LANE(i)
    loss += least.at[i] * hours->at[i];
    reckoner->work += reckoner->count + 8;
    return loss;
}

static float block_loss(Reckoner *reckoner, const Loading *loading, int index, int *next_change)
{
    Block block = {.first_column = index * LANES, .next_change = INT_MAX};
    gather(reckoner, loading, index, &block);
    *next_change = block.next_change;
    reckoner->work += 2 + (loading->claim_count + loading->copy_count + reckoner->count) / 2.0;
    if (!block.classes)
        return 0;
    Lanes strictest = all_at(loading->caps[__builtin_ctz(block.classes)] + HAIR);
    return any_above(&block.busy, &strictest)
               ? ration_block(reckoner, &block, loading->caps, &reckoner->grid->hours[index])
               : 0;
}

double reckon(Reckoner *reckoner, const Loading *loading, int first, int end, double most,
              float *losses)
{
    if (loading->claim_count > reckoner->room) {
        reckoner->room = 2 * loading->claim_count;
        reckoner->present = reallocate(reckoner->present, (size_t)reckoner->room, sizeof(Present));
    }
    double sum = 0;
    for (int index = first, steady_until = 0; index < end && sum <= most; index++) {
        int twin = reckoner->grid->twins[index], end_column = (index + 1) * LANES;
        reckoner->spell += end_column > steady_until;
        if (reckoner->twin_spells[twin] != reckoner->spell) {
            reckoner->twin_losses[twin] = block_loss(reckoner, loading, index, &steady_until);
            reckoner->twin_spells[twin] = reckoner->spell;
        }
        losses[index] = reckoner->twin_losses[twin];
        sum += losses[index];
        /* A block with a change inside it is like no other. */
        steady_until = end_column > steady_until ? 0 : steady_until;
    }
    reckoner->work += (end - first) / 4.0;
    return sum;
}
