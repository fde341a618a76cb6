/*
 * A legal schedule on the grid, with its estimated cost. A change is checked and costed only on the
 * pools and over the cells that it touches.
 */
#pragma once

#include "planner/search/contents.h"
#include "planner/search/route.h"

/* A pool or a component. */
typedef struct {
    size_t hardware;
    Contents contents, trial;
    float *losses, *trial_losses; /* by block */
    double loss;
    int ready; /* the first cell in which a copy to it may start */
    bool is_bought;
    int from, to; /* the cells that the change being tried touches, if any */
} Place;

typedef struct {
    const Board *board;
    Place *places; /* the site's pools, then those of the basket, then the components */
    int pool_count, place_count;
    Route *routes; /* by unit */
    double cost;   /* with the price of all the basket, used or not */
    double work;
    Reckoner *reckoner;
    bool *marked; /* by unit: it is in the change being tried */
    int *touched, touched_count;
} Draft;

typedef struct {
    int unit;
    Route route;
} Change;

/* `basket` has a catalog item for each pool that may be bought. Nothing moves yet. */
Draft draft_make(const Board *board, const Indices *basket);
void draft_free(Draft *draft);

/* Makes the changes, each of another unit, if they are legal and raise the cost by at most `most`.
 */
bool draft_try(Draft *draft, const Change *changes, int count, double most);

/* The speed of a unit's copy. */
double draft_speed(const Draft *draft, int unit, const Hop *hop);
/* What a pool's copies may take together. */
double draft_bandwidth(const Draft *draft, int pool);
bool draft_may_enter(const Draft *draft, int unit, int pool);
/* What the cost includes for pools that nothing moves to. */
double draft_unused_prices(const Draft *draft);

static inline double draft_work(const Draft *draft)
{
    return draft->work + reckoner_work(draft->reckoner);
}
