#include "planner/search/grid.h"

#include "common/memory.h"
#include "common/numbers.h"
#include "planner/advisor/openings.h"
#include "planner/advisor/rules.h"

/* The first moves are urgent and wait for one another, so cells start short there, and lengthen. */
#define LENGTHENING_AT_START 1.25
#define LENGTHENING_AT_DELIVERY 3.0
enum { MOST_COLUMNS = 4096, FINEST_CUT = 1024, MOST_DELIVERIES = 8 };

typedef struct {
    Time *items;
    size_t count;
} Times;

static Time usual_copy_time(const Problem *problem)
{
    AUTO_FREE double *seconds = NEW(double, problem->tenant_count);
    for (size_t t = 0; t < problem->tenant_count; t++) {
        const Tenant *tenant = &problem->tenants[t];
        double speed = MOST_COPY_SHARE * problem->hardware[tenant->workload->pool].bytes_per_second;
        seconds[t] = tenant->movable ? tenant->bytes / speed : NAN;
    }
    double usual = known_or(median(seconds, problem->tenant_count), INFINITY);
    return (Time)clamp(ceil(usual), ceil((double)problem->step / FINEST_CUT),
                       (double)problem->step);
}

/* A cut just before a slot's end would only leave a sliver. */
static void add_short_cells(const Problem *problem, Time from, double length, double lengthening,
                            Times *times)
{
    for (Time at = from; at < problem->window.end && 2 * length < (double)problem->step;
         length *= lengthening) {
        Time slot_end = slot_start(problem, slot_at(problem, at) + 1);
        at = at + (Time)(1.5 * length) < slot_end ? at + (Time)length : slot_end;
        PUSH(times->items, times->count, at);
    }
}

static Times list_cuts(const Problem *problem)
{
    Times times = {0};
    double copy_s = (double)usual_copy_time(problem);
    for (size_t slot = 0; slot <= problem->slot_count; slot++)
        PUSH(times.items, times.count, slot_start(problem, slot));
    for (size_t i = 0; i < size_min(problem->opening_count, problem->slot_count * 2); i++)
        PUSH(times.items, times.count, problem->openings[i].start);
    add_short_cells(problem, openings_next(problem, problem->window.start), copy_s,
                    LENGTHENING_AT_START, &times);
    for (size_t i = 0; i < size_min(problem->site->catalog_count, MOST_DELIVERIES); i++) {
        Time ready = item_ready_time(problem, i);
        if (!rules_allow_purchase(&(Schedule){.problem = problem}, i))
            continue;
        PUSH(times.items, times.count, ready);
        add_short_cells(problem, ready, LENGTHENING_AT_DELIVERY * copy_s, LENGTHENING_AT_DELIVERY,
                        &times);
    }
    qsort(times.items, times.count, sizeof(Time), compare_times);
    return times;
}

static void cut_cells(Grid *grid)
{
    Times times = list_cuts(grid->problem);
    grid->times = times.items;
    for (size_t i = 1; i < times.count; i++)
        if (times.items[i] != grid->times[grid->cell_count])
            grid->times[++grid->cell_count] = times.items[i];
    grid->next_open = NEW(int, (size_t)grid->cell_count + 1);
    grid->next_open[grid->cell_count] = grid->cell_count;
    for (int cell = grid->cell_count - 1; cell >= 0; cell--)
        grid->next_open[cell] = openings_next(grid->problem, grid->times[cell]) == grid->times[cell]
                                    ? cell
                                    : grid->next_open[cell + 1];
}

/* Where a cell cannot have every line, the lines take turns. */
static void fill_columns(Grid *grid, size_t lines)
{
    const Problem *problem = grid->problem;
    size_t blocks = (size_t)grid->block_count;
    grid->hours = NEW(Lanes, blocks);
    grid->demand = NEW(Lanes, problem->tenant_count * blocks);
    for (size_t column = 0; column < (size_t)grid->cell_count * (size_t)grid->width; column++) {
        int cell = (int)column / grid->width;
        size_t slot = slot_at(problem, grid->times[cell]);
        size_t line = first_costed_line(problem) + column % lines;
        grid->hours[column / LANES].at[column % LANES] =
            (float)(grid_seconds(grid, cell, cell + 1) / HOUR / grid->width);
        for (size_t t = 0; t < problem->tenant_count; t++)
            grid->demand[t * blocks + column / LANES].at[column % LANES] =
                (float)fmin(tenant_demand(problem, &problem->tenants[t], slot, line), 1e18);
    }
}

static bool lanes_equal(const Lanes *a, const Lanes *b)
{
    for (int i = 0; i < LANES; i++)
        if (a->at[i] != b->at[i])
            return false;
    return true;
}

static bool are_twins(const Grid *grid, int one, int other)
{
    bool same = lanes_equal(&grid->hours[one], &grid->hours[other]);
    for (size_t t = 0; same && t < grid->problem->tenant_count; t++) {
        const Lanes *demand = &grid->demand[t * (size_t)grid->block_count];
        same = lanes_equal(&demand[one], &demand[other]);
    }
    return same;
}

/* Declared demand mostly repeats by the day or the week. */
static void find_twins(Grid *grid)
{
    grid->twins = NEW(int, (size_t)grid->block_count);
    for (int block = 0; block < grid->block_count; block++) {
        int twin = grid->problem->line_count > 1 ? block : 0;
        while (twin < block && (grid->twins[twin] != twin || !are_twins(grid, twin, block)))
            twin++;
        grid->twins[block] = twin;
    }
}

Grid grid_make(const Problem *problem)
{
    Grid grid = {.problem = problem};
    cut_cells(&grid);
    size_t lines = problem->line_count - first_costed_line(problem);
    grid.width =
        (int)size_max(size_min(lines, MOST_COLUMNS / size_max((size_t)grid.cell_count, 1)), 1);
    grid.block_count = (grid.cell_count * grid.width + LANES - 1) / LANES;
    fill_columns(&grid, lines);
    find_twins(&grid);
    return grid;
}

void grid_free(Grid *grid)
{
    free(grid->times);
    free(grid->next_open);
    free(grid->hours);
    free(grid->demand);
    free(grid->twins);
}

int grid_cell_from(const Grid *grid, Time time)
{
    int low = 0, high = grid->cell_count;
    while (low < high) {
        int middle = (low + high) / 2;
        if (grid->times[middle] < time)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}
