#include "planner/report/study.h"

#include "common/memory.h"
#include "common/numbers.h"

/* sample_run_span looks at this many on each side. */
enum { CONTEXT = 4 };

/* How many of its samples start at or before the time. */
static size_t count_until(SampleRun run, Time time)
{
    size_t low = 0, high = run.count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        *(run.items[middle].time <= time ? &low : &high) =
            middle + (run.items[middle].time <= time);
    }
    return low;
}

static SampleRun run_about(SampleRun run, Span period)
{
    size_t before = count_until(run, period.start), first = before - size_min(before, CONTEXT + 1);
    size_t end = size_min(count_until(run, period.end) + CONTEXT, run.count);
    return run.count ? (SampleRun){run.items + first, end - first} : run;
}

static size_t pool_of(const Study *study, size_t tenant, const Sample *sample)
{
    NameId pool = sample->pool == NO_NAME
                      ? NO_NAME
                      : names_find(&study->site.pool_names,
                                   study->evidence->samples->names.text[sample->pool]);
    return pool == NO_NAME ? study->site.workloads[tenant].pool : pool;
}

static void list_visitors(Study *study)
{
    study->runs = NEW(SampleRun, study->site.workload_count);
    study->visitors = NEW(Indices, study->site.pool_count);
    for (size_t t = 0; t < study->site.workload_count; t++) {
        SampleRun run = study->runs[t] =
            run_about(samples_of(study->evidence->samples, study->site.workloads[t].name, false),
                      study->background);
        for (size_t i = 0; i < run.count; i++)
            if (!i || run.items[i].pool != run.items[i - 1].pool)
                indices_add_once(&study->visitors[pool_of(study, t, &run.items[i])], t);
    }
}

bool study_prepare(Study *study, bool looks_ahead, Error *error)
{
    const Evidence *evidence = study->evidence;
    Span period = study->period;
    Time end = evidence->samples->count ? time_min(period.end, study->sampled.end) : period.end;
    study->site.start = looks_ahead ? period.start : time_ceil(end, HOUR);
    study->models = evidence->models ? evidence->models : &study->learned;
    PlanRequest request = {.window = looks_ahead ? period.end - period.start : WEEK, .budget = NAN};
    if ((!evidence->models && !models_learn(evidence->site, evidence->samples, evidence->progress,
                                            &study->learned, error)) ||
        !problem_build(&study->site, evidence->samples, study->models, &request, evidence->progress,
                       &study->problem, error))
        return false;
    if (looks_ahead)
        return true;
    /* The margin is for the model's error, and a measurement has none. */
    problem_allow_surges(&study->problem, 0);
    study->background = (Span){time_min(period.start, period.end - WEEK), period.end};
    list_visitors(study);
    return true;
}

void study_free(Study *study)
{
    for (size_t i = 0; study->visitors && i < study->site.pool_count; i++)
        free(study->visitors[i].items);
    free(study->visitors);
    free(study->runs);
    problem_free(&study->problem);
    models_free(&study->learned);
    json_decref(study->rows);
    json_decref(study->charts);
    sentences_free(&study->notes);
}

/* What a throttle hid is taken to be what is forecast for that hour of the week. */
static bool read_sample(const Study *study, size_t tenant, size_t index, Reading *reading)
{
    const Problem *problem = &study->problem;
    SampleRun run = study->runs[tenant];
    const Sample *sample = &run.items[index];
    Span span = {time_max(sample->time, study->period.start),
                 time_min(sample->time + sample_run_span(run, index), study->period.end)};
    if (span.start >= span.end || isnan(sample->iops))
        return false;
    Time since = span.start - problem->window.start;
    size_t slot = slot_at(problem, problem->window.start + since - time_floor(since, WEEK));
    const Tenant *own = &problem->tenants[tenant];
    *reading = (Reading){sample, span, pool_of(study, tenant, sample),
                         booking_of(own, sample, tenant_demand(problem, own, slot, 0))};
    return true;
}

bool study_next(const Study *study, size_t tenant, size_t *cursor, Reading *reading)
{
    while (*cursor < study->runs[tenant].count)
        if (read_sample(study, tenant, (*cursor)++, reading))
            return true;
    return false;
}

bool study_at(const Study *study, size_t tenant, Time time, Reading *reading)
{
    size_t count = count_until(study->runs[tenant], time);
    return count && read_sample(study, tenant, count - 1, reading) && time < reading->span.end;
}

/* Hardware that nothing is known of still tells many requests from few. */
double reading_busy(const Study *study, size_t tenant, const Reading *reading, size_t hardware)
{
    const Hardware *station = &study->problem.hardware[hardware];
    const WorkloadModel *model = models_workload(study->models, study->site.workloads[tenant].name);
    IoMix mix = sample_mix(reading->sample, &model->io);
    return reading->booking.served * fmax(curve_cost(&station->curve, &mix), 1e-9) *
           workload_load_factor(model, station->name);
}

void study_add_neighbours(const Study *study, size_t pool, Indices *tenants)
{
    size_t coupling = study->problem.hardware[pool].coupling;
    for (size_t other = 0; other < study->site.pool_count; other++)
        if (other == pool ||
            (coupling != NO_INDEX && study->problem.hardware[other].coupling == coupling))
            for (size_t i = 0; i < study->visitors[other].count; i++)
                indices_add_once(tenants, study->visitors[other].items[i]);
}

bool study_step(const Study *study, size_t done, size_t count, Error *error)
{
    return progress_step(study->evidence->progress, "reporting", (double)done / (double)count,
                         error);
}
