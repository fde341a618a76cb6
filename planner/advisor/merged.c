#include "planner/advisor/merged.h"

#include "common/memory.h"
#include "common/numbers.h"
#include "planner/advisor/rules.h"
#include "planner/linear.h"

#define LEAST_USABLE 0.4 /* the knots start at this share of the owned speed */
enum { MOST_BRANCHES = 2000 };

/* A tenant's part of one slot. */
typedef struct {
    double load, density; /* of the merged pool's speed; and money an hour for each unit of that */
} Demand;

/*
 * Those that earn on a pool all bear its load, so their loads, each over its own cap, add up to at
 * most 1. That holds whatever speed a pool is said to have, and only its tightness depends on it.
 */
static double weight_of(const Merged *merged, const Tenant *tenant)
{
    const Problem *problem = merged->problem;
    double weight = INFINITY, latency_s = tiers_last_earning_s(&tenant->tiers, tenant->peak_iops);
    if (!problem->hardware[tenant->workload->pool].judged)
        return 0;
    for (size_t h = 0; h < component_hardware(problem, 0); h++) {
        double cap = curve_ceiling(&problem->hardware[h].curve, latency_s) + 1e-6;
        if (merged->speeds[h] > 0 && cap > 0)
            weight = fmin(weight, merged->speeds[h] * tenant_cost(problem, tenant, h) / cap);
    }
    return weight;
}

static void find_speeds(Merged *merged)
{
    const Problem *problem = merged->problem;
    size_t owned = problem->site->pool_count, count = component_hardware(problem, 0);
    for (size_t t = 0; t < problem->tenant_count; t++)
        for (size_t h = 0; h < count; h++)
            merged->speeds[h] +=
                tenant_cost(problem, &problem->tenants[t], h) / (double)problem->tenant_count;
    for (size_t h = 0; h < count; h++) {
        bool counts = h < owned ? problem->hardware[h].judged
                                : rules_allow_purchase(&(Schedule){.problem = problem}, h - owned);
        merged->speeds[h] = counts && merged->speeds[h] > 0 ? 1 / merged->speeds[h] : 0;
        merged->owned_speed += h < owned ? merged->speeds[h] : 0;
    }
}

static int by_falling_density(const void *left, const void *right)
{
    double a = ((const Demand *)left)->density, b = ((const Demand *)right)->density;
    return (a < b) - (a > b);
}

/* Gives their total load. One that no pool can serve is lost at any speed. */
static double list_demands(const Merged *merged, const double *weights, size_t column,
                           Demand *demands, double *hopeless)
{
    double total = *hopeless = 0;
    for (size_t t = 0; t < merged->problem->tenant_count; t++) {
        const Tenant *tenant = &merged->problem->tenants[t];
        double iops = tenant->demand[column];
        double slope =
            iops > 0 ? fmax(worth_least_slope(&tenant->tiers.items[0].worth, iops), 0) : 0;
        bool counts = weights[t] > 0 && isfinite(weights[t]);
        demands[t] = counts ? (Demand){iops * weights[t], slope / weights[t]} : (Demand){0};
        *hopeless += isinf(weights[t]) ? iops * slope : 0;
        total += demands[t].load;
    }
    return total;
}

static void add_column(const Merged *merged, Demand *demands, double total, double hours, Era *era)
{
    size_t count = merged->problem->tenant_count;
    if (total <= merged->knots[0])
        return;
    qsort(demands, count, sizeof *demands, by_falling_density);
    double loss = 0;
    for (size_t knot = MERGED_KNOTS; knot-- > 0;) {
        for (; count > 1 && total - demands[count - 1].load >= merged->knots[knot]; count--) {
            total -= demands[count - 1].load;
            loss += demands[count - 1].load * demands[count - 1].density;
        }
        double density = total > merged->knots[knot] ? demands[count - 1].density : 0;
        era->losses[knot] += hours * (loss + density * (total - merged->knots[knot]));
        era->slopes[knot] -= hours * density;
    }
}

static Era *era_until(Merged *merged, Time end)
{
    bool is_new = !merged->era_count;
    for (size_t i = 0; !is_new && i < merged->problem->site->catalog_count; i++) {
        Time ready = item_ready_time(merged->problem, i);
        is_new = merged->eras[merged->era_count - 1].end <= ready && ready < end;
    }
    if (is_new)
        PUSH(merged->eras, merged->era_count, (Era){0});
    merged->eras[merged->era_count - 1].end = end;
    return &merged->eras[merged->era_count - 1];
}

/* A quarter lie below the owned speed, and one exactly on it. */
static void place_knots(Merged *merged, double heaviest)
{
    const size_t below = MERGED_KNOTS / 4;
    double owned = merged->owned_speed, beyond = fmax(heaviest - owned, 0);
    for (size_t knot = 0; knot < MERGED_KNOTS; knot++) {
        double share = knot < below ? (double)knot / (double)below
                                    : (double)(knot - below) / (double)(MERGED_KNOTS - 1 - below);
        merged->knots[knot] = knot < below ? owned * (LEAST_USABLE + share * (1 - LEAST_USABLE))
                                           : owned + beyond * share * sqrt(share);
    }
}

Merged merged_make(const Problem *problem)
{
    Merged merged = {.problem = problem, .speeds = NEW(double, problem->hardware_count)};
    AUTO_FREE double *weights = NEW(double, problem->tenant_count);
    AUTO_FREE Demand *demands = NEW(Demand, problem->tenant_count);
    size_t lines = problem->line_count, first = first_costed_line(problem);
    double heaviest = 0, hopeless;
    find_speeds(&merged);
    for (size_t t = 0; t < problem->tenant_count; t++)
        weights[t] = weight_of(&merged, &problem->tenants[t]);
    for (size_t column = 0; column < problem->slot_count * lines; column++)
        heaviest = fmax(heaviest, list_demands(&merged, weights, column, demands, &hopeless));
    place_knots(&merged, heaviest);
    for (size_t slot = 0; slot < problem->slot_count; slot++) {
        Span span = slot_span(problem, slot);
        double hours = hours_in(span) / (double)(lines - first);
        Era *era = era_until(&merged, span.end);
        for (size_t line = first; line < lines; line++) {
            double total = list_demands(&merged, weights, slot * lines + line, demands, &hopeless);
            add_column(&merged, demands, total, hours, era);
            for (size_t knot = 0; hopeless > 0 && knot < MERGED_KNOTS; knot++)
                era->losses[knot] += hours * hopeless;
        }
    }
    return merged;
}

void merged_free(Merged *merged)
{
    free(merged->speeds);
    free(merged->eras);
}

static double speed_in(const Merged *merged, const Era *era, size_t item)
{
    const Problem *problem = merged->problem;
    return item_ready_time(problem, item) < era->end
               ? merged->speeds[problem->site->pool_count + item]
               : 0;
}

double merged_cost(const Merged *merged, const Indices *basket, double usable)
{
    double cost = 0;
    for (size_t i = 0; i < basket->count; i++)
        cost += item_least_spend(merged->problem, basket->items[i]);
    for (const Era *era = merged->eras; era < merged->eras + merged->era_count; era++) {
        double speed = merged->owned_speed, loss = 0;
        for (size_t i = 0; i < basket->count; i++)
            speed += speed_in(merged, era, basket->items[i]);
        for (size_t k = 0; k < MERGED_KNOTS; k++)
            loss =
                fmax(loss, era->losses[k] + era->slopes[k] * (usable * speed - merged->knots[k]));
        cost += loss;
    }
    return cost;
}

/* Its loss lies above each tangent. Money is in shares of `scale`, to suit GLPK's tolerances. */
static void add_era(Linear *program, const Merged *merged, const Era *era, double scale)
{
    size_t loss = linear_add_variable(program, 0, INFINITY, -1);
    for (size_t k = 0; k < MERGED_KNOTS; k++) {
        double owned = era->losses[k] + era->slopes[k] * (merged->owned_speed - merged->knots[k]);
        if (owned <= 0)
            continue;
        size_t row = linear_add_row(program, owned / scale, INFINITY);
        linear_add_term(program, row, loss, 1);
        for (size_t item = 0; item < merged->problem->site->catalog_count; item++)
            linear_add_term(program, row, item,
                            -era->slopes[k] * speed_in(merged, era, item) / scale);
    }
}

double merged_bound(const Merged *merged)
{
    const Problem *problem = merged->problem;
    const Site *site = problem->site;
    double scale = merged_cost(merged, &(Indices){0}, 1) / 1000;
    if (scale <= 0)
        return 0;
    AUTO(linear_free) Linear program = {.most_branches = MOST_BRANCHES};
    size_t budget = linear_add_row(&program, -INFINITY, problem->budget * (1 + 1e-9));
    size_t any = linear_add_row(&program, 1, INFINITY);
    for (size_t item = 0; item < site->catalog_count; item++) {
        linear_add_whole(&program, 0, 1e6, -item_least_spend(problem, item) / scale);
        linear_add_term(&program, any, item, 1);
        linear_add_term(&program, budget, item, site->catalog[item].cost);
    }
    for (size_t i = 0; i < merged->era_count; i++)
        add_era(&program, merged, &merged->eras[i], scale);
    return linear_maximise(&program) ? fmax(-program.best_possible * scale, 0) : 0;
}
