#include "planner/model/load_factors.h"

#include <math.h>

#include "common/memory.h"
#include "common/numbers.h"

enum { FEWEST_INTERVALS = 8, MOST_INTERVALS = 2000, SWEEPS = 2000 };
/* The pull towards one factor for all, which settles workloads that always move together. */
#define RIDGE 1e-3

/* The normal equations of: own rate = sum of factor * sharer's rate. */
typedef struct {
    size_t size, rows;
    double *products, *targets;
    double reached, issued;
} Equations;

static double own_iops(const Interval *interval)
{
    return interval->complete ? interval_own(interval, offsetof(Sample, iops)) : NAN;
}

static double crossing_iops(const Crossing *crossing)
{
    return crossing->weight * crossing->sample->iops;
}

static void add_row(Equations *equations, const Interval *interval, double reached)
{
    const Crossing *first = interval->crossings, *end = first + interval->crossing_count;
    for (const Crossing *a = first; a < end; a++) {
        equations->issued += crossing_iops(a);
        equations->targets[a->sharer] += crossing_iops(a) * reached;
        for (const Crossing *b = first; b < end; b++)
            equations->products[a->sharer * equations->size + b->sharer] +=
                crossing_iops(a) * crossing_iops(b);
    }
    equations->reached += reached;
    equations->rows++;
}

/* Coordinate descent, because a factor cannot be negative. */
static void solve(const Equations *equations, double *factors)
{
    size_t size = equations->size;
    double common = equations->reached / equations->issued, change = 1, scale = 0;
    for (size_t i = 0; i < size; i++) {
        factors[i] = common;
        scale += equations->products[i * size + i] / (double)size;
    }
    for (int sweep = 0; sweep < SWEEPS && change > 1e-6; sweep++) {
        change = 0;
        for (size_t i = 0; i < size; i++) {
            const double *row = &equations->products[i * size];
            double pull = RIDGE * scale, rest = equations->targets[i] + pull * common;
            for (size_t j = 0; j < size; j++)
                rest -= j == i ? 0 : row[j] * factors[j];
            double factor = fmax(rest / (row[i] + pull), 0);
            change = fmax(change, fabs(factor - factors[i]));
            factors[i] = factor;
        }
    }
}

static double relative_error(const Timeline *timeline, size_t first, const double *factors)
{
    double missed = 0, total = 0;
    for (size_t i = first; i < timeline->interval_count; i++) {
        const Interval *interval = &timeline->intervals[i];
        double left = own_iops(interval);
        total += known_or(left, 0);
        for (size_t c = 0; c < interval->crossing_count; c++)
            left -= factors[interval->crossings[c].sharer] * crossing_iops(&interval->crossings[c]);
        missed += known_or(fabs(left), 0);
    }
    return missed / total;
}

void learn_load_factors(const Timeline *timeline, const char *component)
{
    size_t size = timeline->sharer_count, first = timeline->interval_count;
    AUTO_FREE double *products = NEW(double, (size * size));
    AUTO_FREE double *targets = NEW(double, size);
    Equations equations = {.size = size, .products = products, .targets = targets};
    while (first && equations.rows < MOST_INTERVALS) {
        const Interval *interval = &timeline->intervals[--first];
        if (!isnan(own_iops(interval)))
            add_row(&equations, interval, own_iops(interval));
    }
    if (equations.rows < FEWEST_INTERVALS || equations.issued <= 0 || equations.reached <= 0)
        return;
    AUTO_FREE double *factors = NEW(double, size);
    solve(&equations, factors);
    double error = relative_error(timeline, first, factors);
    for (size_t i = 0; i < size; i++) {
        WorkloadModel *model = timeline->sharers[i].model;
        PUSH(model->factors, model->factor_count,
             (LoadFactor){copy_text(component), factors[i], error});
    }
}
