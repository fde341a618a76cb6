/*
 * A small site has few enough placements to try them all, in every slot. If moves took no time, the
 * routes found so would be the best there are, which makes them the best place to anneal from.
 */
#pragma once

#include "planner/search/entrant.h"

/* Sets the entrant's routes. It does nothing to a site that is too large, or not simple enough. */
void entrant_exhaust(const Board *board, Entrant *entrant);
