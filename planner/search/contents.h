/* What is on one pool or component through the window, and whether that keeps the rules. */
#pragma once

#include "planner/search/board.h"

/* A unit takes a pool's space over these cells. */
typedef struct {
    int from, to, unit;
    bool has_arrived; /* by a move. What the site itself overfills is not held against a plan */
    double most_bytes;
} Tenure;

/* Starts as {0}. */
typedef struct {
    Claim *claims; /* the densest first */
    Copy *copies;
    Tenure *tenures;
    int claim_count, copy_count, tenure_count;
    int room; /* in each of the three */
} Contents;

/* Becomes `from`, less what belongs to a unit that is marked, with room for `more` of each. */
void contents_copy(Contents *contents, const Contents *from, const bool *marked, int more);
/* Adds a unit that runs there over these cells. */
void contents_add_claims(Contents *contents, const Board *board, size_t hardware, int unit,
                         int from, int to);
void contents_free(Contents *contents);

/* The most that its copies take together, in any of these cells. */
double contents_copying(const Contents *contents, int from, int to);
/* Whether this one of its tenures has the space, the reserve, and no rival beside it. */
bool contents_admit(const Contents *contents, const Board *board, const Tenure *tenure,
                    double capacity_bytes);
