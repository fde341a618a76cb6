#include "planner/advisor/observed.h"

#include "common/memory.h"
#include "common/numbers.h"
#include "common/percentile.h"
#include "planner/advisor/demand.h"

Booking booking_of(const Tenant *tenant, const Sample *sample, double forecast_iops)
{
    double served = sample->iops;
    double demand = sample_is_throttled(sample) ? fmax(served, forecast_iops) : served;
    double latency_ms =
        sample_latency_is_sound(sample)
            ? sample_latency_at(sample, tenant->workload->goal_percentile, tenant->tail_ratio)
            : NAN;
    size_t tier = tier_at(&tenant->tiers, known_or(latency_ms / 1000 / tenant->tail_ratio, 0));
    return (Booking){.served = served,
                     .demand = demand,
                     .latency_ms = latency_ms,
                     .loss = tier_loss(&tenant->tiers, tier, served, demand),
                     .is_late = tier > 0 && demand > 0,
                     .is_held = served < fmin(demand, tenant->promised_iops)};
}

static void book_sample(const Problem *problem, const Tenant *tenant, const Sample *sample,
                        Span span, Outcome *outcome)
{
    Booking booking =
        booking_of(tenant, sample, tenant_demand(problem, tenant, slot_at(problem, span.start), 0));
    outcome->loss += hours_in(span) * booking.loss;
    outcome->hours_missed += booking.is_late ? hours_in(span) : 0;
    outcome->hours_held += booking.is_held ? hours_in(span) : 0;
}

/* Gives the hours that its samples cover. */
static double book_tenant(const Problem *problem, const Tenant *tenant, SampleRun run, Time until,
                          Outcome *outcome)
{
    double hours = 0;
    for (size_t i = 0; i < run.count && run.items[i].time < until; i++) {
        const Sample *sample = &run.items[i];
        Span span = {time_max(sample->time, problem->window.start),
                     time_min(sample->time + sample_run_span(run, i), until)};
        if (span.start < span.end && !isnan(sample->iops)) {
            book_sample(problem, tenant, sample, span, outcome);
            hours += hours_in(span);
        }
    }
    return hours;
}

static SampleRun run_before(SampleRun run, Time time)
{
    while (run.count && run.items[run.count - 1].time >= time)
        run.count--;
    return run;
}

bool observe_outcome(const Site *site, const SampleSet *samples, Span window, Time until,
                     const Progress *progress, Observed *observed, Error *error)
{
    Problem problem = {.site = site, .window = window};
    demand_choose_slots(&problem);
    *observed = (Observed){0};
    for (size_t i = 0; i < site->workload_count; i++) {
        Tenant tenant = {.workload = &site->workloads[i]};
        SampleRun run = samples_of(samples, tenant.workload->name, false);
        if (!progress_step(progress, "observing", (double)i / (double)site->workload_count, error))
            return false;
        if (run_before(run, window.start - WEEK).count == run.count)
            continue;
        AUTO(workload_model_free)
        WorkloadModel model = workload_learn(tenant.workload->name, &tenant.workload->io, run);
        demand_fill(&problem, run_before(run, window.start), &tenant);
        tenant.tail_ratio = tail_ratio_of(run, tenant.workload->goal_percentile);
        /* The margin was for the model's error, and a measurement has none. */
        tenant.tiers = tiers_build(tenant.workload,
                                   &(WorthContext){0, model.io.size_bytes, tenant.promised_iops,
                                                   tenant.mean_iops, tenant.likely_peak_iops,
                                                   tenant.peak_iops, tenant.tail_ratio});
        observed->coverage += book_tenant(&problem, &tenant, run, until, &observed->outcome) /
                              hours_in((Span){window.start, until}) / (double)site->workload_count;
        tiers_free(&tenant.tiers);
        free(tenant.demand);
    }
    return true;
}
