/* Which mixes of purchases are worth a search. */
#pragma once

#include "planner/advisor/schedule.h"

/* The items that it buys. */
Indices basket_of(const Schedule *schedule);

/* Starts as {0}. */
typedef struct {
    Indices *items;
    size_t count;
} Baskets;

/*
 * Up to `most`, the likeliest first. Each starts with the repairs' own purchases and adds some, and
 * could cost less than `to_beat`.
 */
Baskets baskets_choose(const Schedule *repairs, double to_beat, size_t most);
void baskets_free(Baskets *baskets);
