#include "planner/search/baskets.h"

#include "common/memory.h"
#include "planner/advisor/bound.h"
#include "planner/advisor/merged.h"
#include "planner/advisor/rules.h"

enum { MOST_LISTED = 2000 };

/* Real pools cannot all be kept full. How far they fall short is not known yet, so each is tried.
 */
static const double usable_shares[] = {0.96, 0.9, 0.99, 0.82, 0.7, 0.55};

Indices basket_of(const Schedule *schedule)
{
    Indices basket = {0};
    for (size_t i = 0; i < schedule->purchase_count; i++)
        PUSH(basket.items, basket.count, schedule->purchases[i].item);
    return basket;
}

static bool is_affordable(const Problem *problem, const Indices *basket)
{
    AUTO(schedule_free) Schedule schedule = {.problem = problem};
    for (size_t i = 0; i < basket->count; i++) {
        if (!rules_allow_purchase(&schedule, basket->items[i]))
            return false;
        PUSH(schedule.purchases, schedule.purchase_count, (Purchase){.item = basket->items[i]});
    }
    return true;
}

/* The smaller come first, and items are added in the catalog's order so that none comes twice. */
static Baskets list_all(const Schedule *repairs, double to_beat)
{
    const Problem *problem = repairs->problem;
    Baskets all = {0};
    PUSH(all.items, all.count, basket_of(repairs));
    for (size_t next = 0; next < all.count && all.count < MOST_LISTED; next++) {
        Indices from = all.items[next];
        size_t item = next ? from.items[from.count - 1] : 0;
        for (; item < problem->site->catalog_count; item++) {
            Indices more = {copy_items(from.items, from.count, sizeof item), from.count};
            PUSH(more.items, more.count, item);
            if (is_affordable(problem, &more) &&
                merged_cost(&(Merged){.problem = problem}, &more, 1) < to_beat)
                PUSH(all.items, all.count, more);
            else
                free(more.items);
        }
    }
    return all;
}

/* `alone` has bound_alone up to each item's price. */
static double cost_of(const Merged *merged, const double *alone, const Indices *basket,
                      double usable)
{
    double loss = INFINITY, prices = merged_cost(&(Merged){.problem = merged->problem}, basket, 1);
    for (size_t i = 0; i < basket->count; i++)
        loss = fmin(loss, alone[basket->items[i]]);
    return fmax(merged_cost(merged, basket, usable), prices + loss);
}

Baskets baskets_choose(const Schedule *repairs, double to_beat, size_t most)
{
    Baskets chosen = {0};
    if (!repairs->problem->may_buy || !repairs->problem->site->catalog_count)
        return chosen;
    AUTO(merged_free) Merged merged = merged_make(repairs->problem);
    AUTO(baskets_free) Baskets all = list_all(repairs, to_beat);
    const Site *site = repairs->problem->site;
    AUTO_FREE double *alone = NEW(double, site->catalog_count);
    for (size_t item = 0; item < site->catalog_count; item++)
        alone[item] = bound_alone(repairs->problem, site->catalog[item].cost);
    for (size_t turn = 0; turn < most; turn++) {
        Indices *best = NULL;
        double least = INFINITY;
        for (Indices *basket = all.items + 1; basket < all.items + all.count; basket++) {
            double cost =
                cost_of(&merged, alone, basket, usable_shares[turn % COUNT_OF(usable_shares)]);
            if (basket->items && cost < least && cost_of(&merged, alone, basket, 1) < to_beat) {
                least = cost;
                best = basket;
            }
        }
        if (!best)
            break;
        PUSH(chosen.items, chosen.count, *best);
        *best = (Indices){0};
    }
    return chosen;
}

void baskets_free(Baskets *baskets)
{
    for (size_t i = 0; i < baskets->count; i++)
        free(baskets->items[i].items);
    free(baskets->items);
}
