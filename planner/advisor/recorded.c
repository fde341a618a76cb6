#include "planner/advisor/recorded.h"

#include "common/memory.h"
#include "common/numbers.h"
#include "planner/advisor/demand.h"
#include "planner/forecast/moments.h"

/* A moment with this share of the heaviest load is one of the busiest. */
#define NEAR_THE_TOP 0.9
/* Of a tenant's rates in those moments. Tenants that take turns at the top then all count. */
#define BUSY_QUANTILE 0.75
/* A model whose idle latency is too high must not make the load count as nothing. */
#define LEAST_OF_CEILING 0.8
/* Its multiples fall evenly over the recording, however few are taken. */
#define GOLDEN_SHARE 0.6180339887498949
enum { MOST_MOMENTS = 10000, FEWEST_WITHIN_GOAL = 2 };

typedef struct {
    double busy;
    bool met, missed; /* whether some tenant was measured within its goal; and past it */
} Moment;

typedef struct {
    const Problem *problem;
    size_t pool, count;
    Tenant **tenants;
    Moments samples;
    Moment *moments;
    double slowest_met_s; /* of the latencies that were within their goals */
    double *iops;         /* a row for each tenant, and in it a figure for each moment */
} Recording;

static void recording_free(Recording *recording)
{
    free(recording->tenants);
    moments_free(&recording->samples);
    free(recording->moments);
    free(recording->iops);
}

static double *rates_of(const Recording *recording, size_t index)
{
    return recording->iops + index * recording->samples.count;
}

static const Curve *pool_curve(const Recording *recording)
{
    return &recording->problem->hardware[recording->pool].curve;
}

static double goal_of(const Tenant *tenant)
{
    return tenant->tiers.items[0].latency_s;
}

/* What it asks for when nothing is in its way. If that was never seen, what it is promised. */
static double unhindered_iops(const Recording *recording, size_t index)
{
    const Tenant *tenant = recording->tenants[index];
    AUTO_FREE double *rates = NULL;
    size_t count = 0;
    for (size_t moment = 0; moment < recording->samples.count; moment++) {
        const Sample *sample = moment_sample(&recording->samples, moment, index);
        if (sample && served_latency(sample) <= goal_of(tenant))
            PUSH(rates, count, sample->iops);
    }
    return count >= FEWEST_WITHIN_GOAL
               ? median(rates, count)
               : known_or(tenant->workload->goal_iops, 0) / demand_growth(tenant);
}

/*
 * A client that waits for its answers slows down with the pool, so past its goal its rate
 * understates its demand. By Little's law, the same requests outstanding give its rate at the goal.
 */
static void read_demand(Recording *recording, size_t index)
{
    const Tenant *tenant = recording->tenants[index];
    double flat = tenant->demand[0] / demand_growth(tenant), goal_s = goal_of(tenant);
    double unhindered = unhindered_iops(recording, index);
    double quickest_s = fmax(goal_s, pool_curve(recording)->idle_s);
    for (size_t at = 0; at < recording->samples.count; at++) {
        const Sample *sample = moment_sample(&recording->samples, at, index);
        double iops = sample ? sample->iops : flat, latency_s = served_latency(sample);
        if (sample && sample_is_throttled(sample))
            iops = fmax(iops, flat);
        else if (latency_s > goal_s)
            iops = fmax(iops, fmin(iops * latency_s / quickest_s, unhindered));
        rates_of(recording, index)[at] = iops;
        Moment *moment = &recording->moments[at];
        moment->busy += iops * tenant_cost(recording->problem, tenant, recording->pool);
        if (isfinite(goal_s) && latency_s <= goal_s) {
            moment->met = true;
            recording->slowest_met_s = fmax(recording->slowest_met_s, latency_s);
        }
        moment->missed |= latency_s > goal_s;
    }
}

/*
 * Where the goals were seen to hold and the model has the pool slower than was seen, the
 * measurement wins: those requests were cheaper than the usual ones, and count as fewer.
 */
static void believe_measurements(Recording *recording)
{
    double ceiling = 1;
    for (size_t i = 0; i < recording->count; i++)
        ceiling =
            fmin(ceiling, curve_ceiling(pool_curve(recording), goal_of(recording->tenants[i])));
    ceiling = fmin(ceiling, fmax(curve_ceiling(pool_curve(recording), recording->slowest_met_s),
                                 LEAST_OF_CEILING * ceiling));
    for (size_t at = 0; ceiling > 0 && at < recording->samples.count; at++) {
        Moment *moment = &recording->moments[at];
        if (!moment->met || moment->missed || moment->busy <= ceiling)
            continue;
        for (size_t i = 0; i < recording->count; i++)
            rates_of(recording, i)[at] *= ceiling / moment->busy;
        moment->busy = ceiling;
    }
}

static double busiest_iops(const Recording *recording, size_t index, const Moment *top)
{
    AUTO_FREE double *rates = NULL;
    size_t count = 0;
    for (size_t at = 0; at < recording->samples.count; at++) {
        const Moment *moment = &recording->moments[at];
        if (moment->busy >= NEAR_THE_TOP * top->busy && moment->missed == top->missed)
            PUSH(rates, count, rates_of(recording, index)[at]);
    }
    return quantile(rates, count, BUSY_QUANTILE);
}

static const Moment *busiest_moment(const Recording *recording)
{
    const Moment *top = recording->moments;
    for (size_t at = 1; at < recording->samples.count; at++)
        top = recording->moments[at].busy > top->busy ? &recording->moments[at] : top;
    return top;
}

static void write_demand(const Recording *recording, size_t index, double busiest)
{
    const Problem *problem = recording->problem;
    Tenant *tenant = recording->tenants[index];
    for (size_t i = 0, drawn = 0; i < problem->slot_count * problem->line_count; i++) {
        double iops = busiest;
        if (i % problem->line_count) {
            double share = fmod((double)drawn++ * GOLDEN_SHARE, 1);
            iops = rates_of(recording, index)[(size_t)(share * (double)recording->samples.count)];
        }
        tenant->demand[i] = iops * demand_growth(tenant);
    }
    demand_sum_up(problem, tenant);
}

/* Each tenant's rate is from a moment of its own, and together they must not outdo the busiest. */
static void write_demands(const Recording *recording)
{
    const Moment *top = busiest_moment(recording);
    AUTO_FREE double *rates = NEW(double, recording->count);
    double busy = 0;
    for (size_t i = 0; i < recording->count; i++) {
        rates[i] = busiest_iops(recording, i, top);
        busy += rates[i] * tenant_cost(recording->problem, recording->tenants[i], recording->pool);
    }
    double share = !top->missed && busy > top->busy ? top->busy / busy : 1;
    for (size_t i = 0; i < recording->count; i++)
        write_demand(recording, i, share * rates[i]);
}

void recorded_load_replay(Problem *problem, const SampleSet *history, size_t pool)
{
    AUTO(recording_free) Recording recording = {.problem = problem, .pool = pool};
    AUTO_FREE SampleRun *runs = NULL;
    size_t run_count = 0;
    for (Tenant *tenant = problem->tenants; tenant < problem->tenants + problem->tenant_count;
         tenant++) {
        if (tenant->workload->pool != pool || tenant->grade != HISTORY_TOO_SHORT)
            continue;
        SampleRun run = samples_of(history, tenant->workload->name, false);
        while (run.count && run.items[run.count - 1].time >= problem->window.start)
            run.count--;
        PUSH(runs, run_count, run);
        PUSH(recording.tenants, recording.count, tenant);
    }
    if (!recording.count)
        return;
    recording.samples = moments_of(runs, run_count, MOST_MOMENTS);
    recording.moments = NEW(Moment, recording.samples.count);
    recording.iops = NEW(double, (recording.count * recording.samples.count));
    for (size_t i = 0; i < recording.count; i++)
        read_demand(&recording, i);
    believe_measurements(&recording);
    write_demands(&recording);
}
