#include "planner/control/maestro/arbiter.h"

#include <math.h>
#include <stdint.h>

#include "common/memory.h"
#include "common/numbers.h"
#include "planner/linear.h"

/* Beside the spread of the errors, this pulls those that do not set it toward one another. */
#define EVENNESS 0.1

/* What is over goes by priority to those that can use it, or else to all. */
static void share_excess(Claim *claims, size_t count, double excess)
{
    double weights[2] = {0};
    for (Claim *claim = claims; claim < claims + count; claim++)
        weights[claim->is_filled] += claim->priority;
    bool takers = weights[true] > 0;
    for (Claim *claim = claims; claim < claims + count; claim++) {
        double share = claim->is_filled == takers ? claim->priority / weights[takers] : 0;
        claim->granted = fmin(claim->request + excess * known_or(share, 0),
                              fmax(claim->now + LARGEST_CHANGE, claim->request));
    }
}

static Bounds bounds_of(const Claim *claim)
{
    bool competes = claim->is_filled && !isnan(claim->performance);
    double low = fmax(claim->now - LARGEST_CHANGE, claim->least);
    return (Bounds){low, fmax(competes ? claim->now + LARGEST_CHANGE : claim->request, low)};
}

/* Bounds the claim's weighted error, p (1 - y - slope (u - now)), by `level`, give or take `gap`.
 */
static void add_bound(Linear *program, const Claim *claim, size_t share, size_t level, size_t gap,
                      double side)
{
    double constant = claim->priority * (1 - claim->performance + claim->slope * claim->now);
    size_t row = linear_add_row(program, -INFINITY, -side * constant);
    linear_add_term(program, row, share, -side * claim->priority * claim->slope);
    linear_add_term(program, row, level, -side);
    if (gap != SIZE_MAX)
        linear_add_term(program, row, gap, -1);
}

/* The paper's pairs of errors say the same as each between one floor and one ceiling. */
static void add_errors(Linear *program, const Claim *claims, size_t count)
{
    size_t floor = linear_add_variable(program, -INFINITY, INFINITY, 1);
    size_t ceiling = linear_add_variable(program, -INFINITY, INFINITY, -1);
    size_t middle = linear_add_variable(program, -INFINITY, INFINITY, 0);
    size_t order = linear_add_row(program, 0, INFINITY);
    linear_add_term(program, order, ceiling, 1);
    linear_add_term(program, order, floor, -1);
    for (size_t i = 0; i < count; i++) {
        if (isnan(claims[i].performance))
            continue;
        size_t gap = linear_add_variable(program, 0, INFINITY, -EVENNESS / (double)count);
        add_bound(program, &claims[i], i, ceiling, SIZE_MAX, 1);
        add_bound(program, &claims[i], i, floor, SIZE_MAX, -1);
        add_bound(program, &claims[i], i, middle, gap, 1);
        add_bound(program, &claims[i], i, middle, gap, -1);
    }
}

static void share_shortfall(Claim *claims, size_t count, double total)
{
    AUTO(linear_free) Linear program = {0};
    double least = 0, most = 0;
    for (size_t i = 0; i < count; i++) {
        Bounds bounds = bounds_of(&claims[i]);
        /* One with no target gives way to all that have one. */
        linear_add_variable(&program, bounds.low,
                            isnan(claims[i].performance) ? bounds.low : bounds.high, 0);
        least += bounds.low;
        most += program.variables[i].bounds.high;
    }
    size_t sum = linear_add_row(&program, clamp(total, least, most), clamp(total, least, most));
    for (size_t i = 0; i < count; i++)
        linear_add_term(&program, sum, i, 1);
    add_errors(&program, claims, count);
    bool solved = linear_maximise(&program);
    for (size_t i = 0; i < count; i++)
        claims[i].granted = solved ? program.variables[i].value : claims[i].now;
}

void arbitrate(Claim *claims, size_t count, double total)
{
    double requested = 0;
    for (size_t i = 0; i < count; i++)
        requested += claims[i].request;
    if (requested <= total)
        share_excess(claims, count, total - requested);
    else
        share_shortfall(claims, count, total);
}
