/* All that the search's threads share, and never change: the grid, the units and their terms. */
#pragma once

#include "planner/search/estimate.h"

/* What moves as one: a tenant, or a group that stays together. */
typedef struct {
    Indices tenants;
    int home;
    double reserve;
    double bulk; /* from 0 for the smallest that can move, up to 1 */
    bool is_movable, has_rivals;
    /* If a repair takes it from home: why, and the boundary by which it should have left. */
    Purpose purpose;
    int leave_by;
    int only_to; /* if it has yet to join its group: where they meet. Else -1 */
} Unit;

/* A tenant's utility, made simple. */
typedef struct {
    Piece stretches[MOST_STRETCHES];
    int stretch_count, goal_class;
    double kept_if_missed;
} Outline;

typedef struct {
    const Problem *problem;
    const Schedule *repairs;
    Grid grid;
    Unit *units;
    int unit_count;
    int *unit_of;                /* by tenant */
    Outline *outlines;           /* by tenant */
    float (*caps)[MOST_CLASSES]; /* by hardware */
    int most_hops;               /* of a unit */
    double caution;              /* multiplies what is spent */
    double move_charge;
    double lateness_charge; /* for a repair that is never made */
} Board;

Board board_make(const Schedule *repairs);
void board_free(Board *board);

/* At that boundary. */
double unit_bytes(const Board *board, const Unit *unit, int cell);
bool units_are_rivals(const Board *board, const Unit *unit, int other);
