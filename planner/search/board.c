#include "planner/search/board.h"

#include "common/memory.h"
#include "common/numbers.h"
#include "planner/advisor/risk.h"
#include "planner/advisor/rules.h"
#include "planner/search/route.h"

/* Of the time left, the share by which a repair should be over. A forecast may be late. */
#define SAFE_FOR_SPACE 0.75
#define SAFE_FOR_RETIREMENT 0.9
/* Demand paths cannot say on which day a burst comes, and many moves would only learn them by
 * heart. */
enum { FORECAST_TIME_FOR_A_HOP = 14 * DAY };

static Time safe_until(const Problem *problem, const Move *repair)
{
    Time start = problem->window.start;
    bool retires = repair->purpose == FOR_RETIREMENT;
    Time deadline = retires ? problem->hardware[repair->from].retire_by
                    : repair->purpose == FOR_SPACE
                        ? rules_first_overflow(&(Schedule){.problem = problem}, repair->from)
                        : start;
    double left = (double)(time_min(deadline, problem->window.end) - start);
    return start + (Time)(left * (retires ? SAFE_FOR_RETIREMENT : SAFE_FOR_SPACE));
}

static bool starts_together(const Problem *problem, const Indices *group)
{
    for (size_t i = 1; i < group->count; i++)
        if (problem->tenants[group->items[i]].workload->pool !=
            problem->tenants[group->items[0]].workload->pool)
            return false;
    return true;
}

static void join_unit(Board *board, size_t index)
{
    const Tenant *tenant = &board->problem->tenants[index];
    const Indices *group = &tenant->workload->together;
    bool is_whole = starts_together(board->problem, group);
    bool follows = group->count && is_whole && group->items[0] != index;
    board->unit_of[index] = follows ? board->unit_of[group->items[0]] : board->unit_count++;
    Unit *unit = &board->units[board->unit_of[index]];
    if (!follows)
        *unit = (Unit){.home = (int)tenant->workload->pool, .is_movable = is_whole, .only_to = -1};
    PUSH(unit->tenants.items, unit->tenants.count, index);
    unit->reserve += tenant->reserve;
    unit->is_movable &= tenant->movable;
    unit->has_rivals |= tenant->workload->apart_from.count > 0;
}

static void note_repair(Board *board, const Move *repair)
{
    Unit *unit = &board->units[board->unit_of[repair->tenant]];
    const Grid *grid = &board->grid;
    int safe = grid_cell_from(grid, safe_until(board->problem, repair) + 1) - 1;
    int done = grid_cell_from(grid, repair->copy.end);
    if (unit->purpose == FOR_GAIN || unit->purpose == FOR_COMPANY)
        unit->purpose = repair->purpose;
    unit->leave_by = (int)fmax(unit->leave_by, fmax(safe, done));
    if (!unit->is_movable || unit->only_to >= 0)
        unit->only_to = (int)repair->to;
    unit->is_movable = true;
}

static void find_bulks(Board *board)
{
    double least = INFINITY, most = 0;
    for (Unit *unit = board->units; unit < board->units + board->unit_count; unit++) {
        unit->bulk = unit->is_movable ? unit_bytes(board, unit, 0) : NAN;
        least = fmin(least, unit->bulk);
        most = fmax(most, unit->bulk);
    }
    for (Unit *unit = board->units; unit < board->units + board->unit_count; unit++)
        unit->bulk = known_or((unit->bulk - least) / most, 0);
}

static Outline outline_of(const Tenant *tenant)
{
    const Tier *met = &tenant->tiers.items[0], *next = &tenant->tiers.items[1];
    double usual = fmax(tenant->mean_iops, 1e-3), worth = worth_at(&met->worth, usual, usual);
    Outline outline = {.stretch_count = (int)size_min(met->piece_count, MOST_STRETCHES)};
    if (worth > 0)
        outline.kept_if_missed = clamp(worth_at(&next->worth, usual, usual) / worth, -1e6, 1);
    const double ends[] = {0, usual / 3, usual, fmax(tenant->peak_iops, 2 * usual)};
    for (int i = 0; i < outline.stretch_count; i++) {
        double gain = worth_at(&met->worth, ends[i + 1], ends[i + 1]) -
                      worth_at(&met->worth, ends[i], ends[i + 1]);
        outline.stretches[i] = met->piece_count <= MOST_STRETCHES
                                   ? met->pieces[i]
                                   : (Piece){ends[i + 1], gain / (ends[i + 1] - ends[i])};
    }
    outline.stretches[outline.stretch_count - 1].to_iops = INFINITY;
    return outline;
}

/* No move changes what a tenant's own path takes. */
static double goal_for_pool(const Problem *problem, const Tenant *tenant)
{
    double goal_s = tenant->tiers.items[0].latency_s;
    const Indices *path = &tenant->workload->path;
    for (size_t i = 0; i < path->count; i++)
        goal_s -= problem->hardware[component_hardware(problem, path->items[i])].curve.idle_s;
    return goal_s;
}

/* Each class has the strictest goal of its members. The two nearest goals merge first. */
static size_t list_goals(const Problem *problem, double *goals)
{
    size_t count = 0;
    for (size_t t = 0; t < problem->tenant_count; t++)
        goals[t] = fmax(goal_for_pool(problem, &problem->tenants[t]), 1e-9);
    sort_known(goals, problem->tenant_count);
    for (size_t t = 0; t < problem->tenant_count; t++)
        if (!count || goals[t] != goals[count - 1])
            goals[count++] = goals[t];
    for (; count > MOST_CLASSES; count--) {
        size_t nearest = 1;
        for (size_t i = 2; i < count; i++)
            if (1 / goals[i - 1] - 1 / goals[i] < 1 / goals[nearest - 1] - 1 / goals[nearest])
                nearest = i;
        for (size_t i = nearest; i + 1 < count; i++)
            goals[i] = goals[i + 1];
    }
    return count;
}

/* A pool and the components on its path share a goal as they would at one and the same load. */
static void set_caps(Board *board, size_t pool, const double *goals, size_t count)
{
    const Problem *problem = board->problem;
    const Indices *path = problem->hardware[pool].path;
    Curve whole = problem->hardware[pool].curve;
    for (size_t i = 0; i < path->count; i++) {
        const Curve *part = &problem->hardware[component_hardware(problem, path->items[i])].curve;
        whole.idle_s += part->idle_s;
        whole.queue_s += part->queue_s;
    }
    for (size_t goal = 0; goal < count; goal++) {
        float cap = board->caps[pool][goal] = (float)curve_ceiling(&whole, goals[goal]);
        for (size_t i = 0; i < path->count; i++) {
            float *own = &board->caps[component_hardware(problem, path->items[i])][goal];
            *own = fmaxf(*own, cap);
        }
    }
}

static void sort_into_classes(Board *board)
{
    const Problem *problem = board->problem;
    AUTO_FREE double *goals = NEW(double, problem->tenant_count);
    size_t count = list_goals(problem, goals);
    for (size_t t = 0; t < problem->tenant_count; t++) {
        Outline *outline = &board->outlines[t];
        *outline = outline_of(&problem->tenants[t]);
        while ((size_t)outline->goal_class + 1 < count &&
               goals[outline->goal_class + 1] <= goal_for_pool(problem, &problem->tenants[t]))
            outline->goal_class++;
    }
    for (size_t pool = 0; pool < component_hardware(problem, 0); pool++)
        set_caps(board, pool, goals, count);
}

Board board_make(const Schedule *repairs)
{
    const Problem *problem = repairs->problem;
    Time length = problem->window.end - problem->window.start;
    double caution =
        1 + (isnan(problem->site->advisor.risk) ? 0 : risk_exposure(problem, problem->window.end));
    Board board = {
        .problem = problem,
        .repairs = repairs,
        .grid = grid_make(problem),
        .units = NEW(Unit, problem->tenant_count),
        .unit_of = NEW(int, problem->tenant_count),
        .outlines = NEW(Outline, problem->tenant_count),
        .caps = allocate(problem->hardware_count, sizeof *board.caps),
        .most_hops = problem->line_count > 1
                         ? (int)time_min(1 + length / FORECAST_TIME_FOR_A_HOP, MOST_HOPS)
                         : MOST_HOPS,
        .caution = caution,
        .move_charge = fmax(caution * problem->site->move_cost, 1e-6 * problem->max_utility + 1e-9),
        .lateness_charge =
            10 * (problem->max_utility + problem->budget + problem->site->move_cost) + 1};
    for (size_t t = 0; t < problem->tenant_count; t++)
        join_unit(&board, t);
    for (size_t i = 0; i < repairs->move_count; i++)
        if (repairs->moves[i].purpose != FOR_GAIN)
            note_repair(&board, &repairs->moves[i]);
    find_bulks(&board);
    sort_into_classes(&board);
    return board;
}

void board_free(Board *board)
{
    for (int i = 0; i < board->unit_count; i++)
        free(board->units[i].tenants.items);
    grid_free(&board->grid);
    free(board->units);
    free(board->unit_of);
    free(board->outlines);
    free(board->caps);
}

double unit_bytes(const Board *board, const Unit *unit, int cell)
{
    double bytes = 0;
    for (size_t i = 0; i < unit->tenants.count; i++)
        bytes += tenant_bytes(board->problem, &board->problem->tenants[unit->tenants.items[i]],
                              board->grid.times[cell]);
    return bytes;
}

bool units_are_rivals(const Board *board, const Unit *unit, int other)
{
    for (size_t i = 0; i < unit->tenants.count; i++) {
        const Indices *apart =
            &board->problem->tenants[unit->tenants.items[i]].workload->apart_from;
        for (size_t k = 0; k < apart->count; k++)
            if (board->unit_of[apart->items[k]] == other)
                return true;
    }
    return false;
}
