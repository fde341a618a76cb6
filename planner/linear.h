/* Linear programs, solved by GLPK with its traps closed. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* Either bound may be infinite. */
typedef struct {
    double low, high;
} Bounds;

typedef struct {
    Bounds bounds;
    double gain;  /* for each unit of it */
    double value; /* once solved */
    bool is_whole;
} Variable;

typedef struct {
    size_t row, variable;
    double factor;
} Term;

/* Starts as {0}. */
typedef struct {
    Bounds *rows;
    Variable *variables;
    Term *terms;
    size_t row_count, variable_count, term_count;
    /* With whole variables: how many branches to try, or 0 for all that it takes. */
    size_t most_branches;
    double best_possible; /* once solved: the gain that no solution passes */
} Linear;

/* Each gives its number. */
size_t linear_add_row(Linear *program, double low, double high);
size_t linear_add_variable(Linear *program, double low, double high, double gain);
size_t linear_add_whole(Linear *program, double low, double high, double gain);
/* At most once for each pair. */
void linear_add_term(Linear *program, size_t row, size_t variable, double factor);
/*
 * False if it has no solution, or has a figure that is not a number. If the branches run out, only
 * `best_possible` counts.
 */
bool linear_maximise(Linear *program);
void linear_free(Linear *program);

/* Left to itself, GLPK prints to standard output, and aborts the process on a numerical fault. */
bool glpk_guarded(bool (*solve_it)(void *context), void *context);
