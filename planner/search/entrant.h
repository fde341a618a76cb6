/* A basket of purchases, with the best routes found for it so far. */
#pragma once

#include "planner/advisor/search.h"
#include "planner/search/board.h"
#include "planner/search/route.h"

typedef struct {
    Indices basket; /* catalog items; the repairs' come first */
    Route *routes;  /* by unit */
    double cost;    /* estimated, without the items that nothing moves to */
    bool is_blank;  /* its basket has not been searched yet */
} Entrant;

/* As near to the schedule as the grid allows. */
Entrant entrant_of_schedule(const Board *board, const Schedule *schedule);
/* The same routes, with a basket that begins with its own. */
Entrant entrant_with_basket(const Board *board, const Entrant *from, const Indices *basket);
Schedule entrant_schedule(const Board *board, const Entrant *entrant);
void entrant_free(Entrant *entrant);

typedef struct {
    double work; /* see reckoner_work */

    unsigned long long seed;
    bool melts; /* it starts so hot that it forgets where it was, to reach what lies behind a high
                   ridge */
} Annealing;

/* Simulated annealing. It never leaves the entrant worse. False if time ran out. */
bool entrant_anneal(const Board *board, Entrant *entrant, Annealing annealing,
                    const Progress *progress);
