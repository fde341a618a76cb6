/* Frees a schedule from the grid, by the exact cost. */
#pragma once

#include "planner/advisor/search.h"

/* Drops idle moves, and makes each copy as short as it can be for nothing. It stays legal. */
void polish(Search *search, Schedule *schedule);
