/*
 * The problem as the search sees it. Time is cut into cells, and a copy starts and ends only
 * between two. A cell has a column for each line of demand that is tried in it, and columns are
 * worked on a block at a time.
 */
#pragma once

#include "planner/advisor/schedule.h"

enum { LANES = 8 };

/* A figure for each column of a block. */
typedef struct {
    float at[LANES];
} Lanes;

typedef struct {
    const Problem *problem;
    int cell_count;
    Time *times;    /* where each cell starts, and then the window's end */
    int *next_open; /* by cell: the first from it in which a move may start, or `cell_count` */
    int width;      /* columns in a cell */
    int block_count;
    Lanes *hours;  /* by block: what each column weighs */
    Lanes *demand; /* by tenant, and then by block */
    int *twins;    /* by block: the first that has the same hours and demand */
} Grid;

Grid grid_make(const Problem *problem);
void grid_free(Grid *grid);

/* The first boundary at `time` or after it; at most `cell_count`. */
int grid_cell_from(const Grid *grid, Time time);

static inline double grid_seconds(const Grid *grid, int from, int to)
{
    return (double)(grid->times[to] - grid->times[from]);
}
