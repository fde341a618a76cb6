/* A site, its models and its demand, in the form that planning works on. It never changes. */
#pragma once

#include "planner/advisor/advisor.h"
#include "planner/advisor/worth.h"
#include "planner/forecast/forecast.h"

typedef struct {
    Time start, end;
} Span;

enum { FEWEST_PATHS = 4 }; /* where demand is forecast: the last four weeks */

/* A pool, a catalog item or a component. */
typedef struct {
    const char *name;
    Curve curve;
    double copy_read_byte_s, copy_write_byte_s;
    double bytes_per_second; /* of which copies may take half */
    double capacity_bytes;   /* or NaN */
    const Indices *path;     /* NULL for a component */
    bool judged;             /* false if its model is only a guess: then it delays nobody */
    size_t coupling;         /* shared by all that components tie together; or NO_INDEX */
    NameId tier;
    Time retire_by;
} Hardware;

/* A workload. */
typedef struct {
    const Workload *workload;
    Tiers tiers;
    WorkloadModel model; /* its `io` and its load factors */
    double
        *costs_s;   /* by hardware, or NULL where such tables would be too large; see tenant_cost */
    double *demand; /* see tenant_demand */
    double mean_iops, promised_iops;
    double likely_peak_iops, peak_iops; /* on line 0, and on any line */
    double least_limit;                 /* the lowest limit that it may be given */
    double throttle_achieved;           /* the rate that comes of a limit of 1 */
    double bytes;                       /* at the start; 0 if unknown */
    double used_bytes, growth; /* at the start, and more in each second; see tenant_bytes */
    double reserve;            /* of its pool's time */
    double tail_ratio;         /* see tail_ratio_of */
    bool movable;
    /* Of its forecast. Declared demand counts as enough history, with no error. */
    HistoryGrade grade;
    Time history_span, history_end;
    double daily_sigma;
} Tenant;

typedef struct {
    const Site *site;
    PlanRequest request;
    Span window;
    Span *openings; /* the change windows in it, if the site has any */
    size_t opening_count;
    bool has_growth;
    double budget;
    bool may_buy;       /* false if too much of the demand is a guess */
    double daily_sigma; /* of all demand: SMART's σ */
    double max_utility;
    /* Demand is constant within a slot. The last slot may be cut short. */
    Time step;
    size_t slot_count;
    /* If demand does change within a slot, and so is taken at its peak: the longest window in
     * which it would not. Else 0. */
    Time longest_exact_window;
    /* Line 0 is the likeliest demand. Any others are paths, and costs average them. */
    size_t line_count;
    Hardware *hardware; /* the site's pools, then its catalog, then its components */
    Tenant *tenants;    /* as the site's workloads */
    Indices *residents; /* by pool: its tenants at the start */
    size_t hardware_count, tenant_count;
} Problem;

/* On failure `problem` is still to be freed. */
bool problem_build(const Site *site, const SampleSet *history, const Models *models,
                   const PlanRequest *request, const Progress *progress, Problem *problem,
                   Error *error);
/* To tell surges by: a history too short to forecast gives its mean, and not its busiest moments.
 */
bool problem_build_usual(const Site *site, const SampleSet *history, const Models *models,
                         const PlanRequest *request, const Progress *progress, Problem *problem,
                         Error *error);
/*
 * The same in steps, for a caller that holds only some workloads' history at a time. Each of the
 * site's workloads is to be taken once.
 */
bool problem_begin(const Site *site, const Models *models, const PlanRequest *request,
                   Problem *problem, Error *error);
bool problem_take(Problem *problem, size_t first, size_t count, const SampleSet *history,
                  const Models *models, const Progress *progress, Error *error);
bool problem_finish(Problem *problem, Error *error);
void problem_free(Problem *problem);
Span problem_window(const Site *site, const PlanRequest *request);
/* Sets `residents` and `max_utility` from the tenants. */
void problem_list_residents(Problem *problem);
/* Values every rate, however far past the forecast, and keeps this margin of each goal back. */
void problem_allow_surges(Problem *problem, double margin);

static inline double tenant_bytes(const Problem *problem, const Tenant *tenant, Time time)
{
    double seconds = (double)(time_min(time, problem->window.end) - problem->window.start);
    double grown = tenant->used_bytes + tenant->growth * seconds;
    return grown > tenant->bytes ? grown : tenant->bytes;
}

double tenant_reckon_cost(const Problem *problem, const Tenant *tenant, size_t hardware);
double *tenant_table_costs(const Problem *problem, const Tenant *tenant); /* for its `costs_s` */

/* The seconds of the hardware's time for each request that the tenant issues. */
static inline double tenant_cost(const Problem *problem, const Tenant *tenant, size_t hardware)
{
    return tenant->costs_s ? tenant->costs_s[hardware]
                           : tenant_reckon_cost(problem, tenant, hardware);
}

static inline bool tenant_moves_alone(const Tenant *tenant)
{
    return tenant->movable && !tenant->workload->together.count;
}

static inline bool tenant_may_enter(const Tenant *tenant, const Hardware *hardware)
{
    return hardware->retire_by == END_OF_TIME &&
           workload_allows_tier(tenant->workload, hardware->tier);
}

static inline size_t component_hardware(const Problem *problem, size_t component)
{
    return problem->site->pool_count + problem->site->catalog_count + component;
}

/* Whether the path, which may be NULL, has this hardware; never if that is NO_INDEX. */
static inline bool path_crosses(const Problem *problem, const Indices *path, size_t hardware)
{
    return path && hardware != NO_INDEX &&
           indices_have(path, hardware - component_hardware(problem, 0));
}

static inline double tenant_demand(const Problem *problem, const Tenant *tenant, size_t slot,
                                   size_t line)
{
    return tenant->demand[slot * problem->line_count + line];
}

/* Costs are averaged over the lines from this one on. */
static inline size_t first_costed_line(const Problem *problem)
{
    return problem->line_count > 1 ? 1 : 0;
}

static inline size_t slot_at(const Problem *problem, Time time)
{
    return (size_t)((time - problem->window.start) / problem->step);
}

/* The window's end for the slot after the last. */
static inline Time slot_start(const Problem *problem, size_t slot)
{
    return time_min(problem->window.start + (Time)slot * problem->step, problem->window.end);
}

static inline Span slot_span(const Problem *problem, size_t slot)
{
    return (Span){slot_start(problem, slot), slot_start(problem, slot + 1)};
}

static inline double hours_in(Span span)
{
    return (double)(span.end - span.start) / HOUR;
}
