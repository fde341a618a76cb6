/* The changes that the search tries. Most are of no use, and the draft turns those down. */
#pragma once

#include "common/random.h"
#include "planner/search/draft.h"

enum { MOST_CHANGES = 4 };

/* Gives how many units it changes, which may be none. */
int propose(const Draft *draft, Random *random, Change *changes);

/* The soonest and fastest copy from `hop->start` on for which both pools have the bandwidth. */
bool hop_fit(const Draft *draft, int unit, int from, Hop *hop);
