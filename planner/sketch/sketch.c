#include "planner/sketch/sketch.h"

#include "common/memory.h"
#include "common/numbers.h"
#include "planner/model/models.h"
#include "planner/sketch/kinship.h"

/* Where nobody is hurt, a goal is this far above the worst latency, so that today meets it. */
#define ROOM_ABOVE_WORST 1.5
/* A long history is planned by the hour, and its rare bad minutes should not set the goal. */
#define WORST_OF_LONG_HISTORY 0.95
#define MOST_ABOVE_CALM 3.0
#define MOST_OF_CROWDED 0.7
#define LEAST_ABOVE_IDLE 1.5
#define LEAST_GOAL_S 0.001
#define PLANNED_SHARE 0.9 /* of a goal, with the default margin */
#define LEFT_TO_OTHERS 0.3
#define LOOSENING 1.05
/* A client that waits for each answer can fill a pool alone, and yet the pool has a latency. */
#define MOST_CALM_WORK 0.85

static double round_up_to(double figure, int digits)
{
    double grain = pow(10, floor(log10(figure)) + 1 - digits);
    return ceil(figure / grain - 1e-9) * grain;
}

/* No suggestion is surer than two digits. */
static double round_up(double figure)
{
    return round_up_to(figure, 2);
}

static void measure_workload(SketchedWorkload *workload, bool is_short)
{
    SampleRun run = workload->run;
    AUTO_FREE double *figures = NEW(double, run.count);
    for (size_t i = 0; i < run.count; i++) {
        figures[i] = run.items[i].iops;
        workload->peak_iops = fmax(workload->peak_iops, figures[i]);
        workload->used_bytes = known_or(run.items[i].used_bytes, workload->used_bytes);
    }
    workload->mean_iops = mean(figures, run.count);
    for (size_t i = 0; i < run.count; i++)
        figures[i] = served_latency(&run.items[i]);
    workload->usual_s = median(figures, run.count);
    workload->high_s = quantile(figures, run.count, is_short ? 1 : WORST_OF_LONG_HISTORY);
}

static void add_workload(Sketch *sketch, const SampleSet *samples, SampleRun run, Names *pools)
{
    const Sample *last = &run.items[run.count - 1];
    const char *name = samples->names.text[last->subject];
    const char *pool_name = last->pool == NO_NAME ? name : samples->names.text[last->pool];
    if (run_is_idle(run)) {
        sentences_add(&sketch->idle, "%s", name);
        return;
    }
    size_t pool = names_add(pools, pool_name);
    if (pool == sketch->pool_count)
        PUSH(sketch->pools, sketch->pool_count, (SketchedPool){.name = pool_name});
    Indices *residents = &sketch->pools[pool].workloads;
    PUSH(residents->items, residents->count, sketch->workload_count);
    PUSH(sketch->workloads, sketch->workload_count,
         (SketchedWorkload){.name = name,
                            .run = run,
                            .pool = pool,
                            .peak_iops = NAN,
                            .used_bytes = NAN,
                            .goal_s = NAN,
                            .goal_iops = NAN});
    sketch->start = time_min(sketch->start, run.items->time);
}

/* Whether the pool could serve it at that goal, and leave the others a share of what they had. */
static bool is_within_reach(const Neighbour *own, const SketchedPool *pool, double goal_s)
{
    const Conduct *crowded = &own->crowded;
    double planned_s = PLANNED_SHARE * goal_s, iops = crowded->outstanding / planned_s;
    if (!isnan(own->calm.latency_s))
        iops = fmin(iops, fmax(own->calm.iops, crowded->iops));
    double work = iops * crowded->work / crowded->iops +
                  LEFT_TO_OTHERS * (pool->crowded.work - crowded->work);
    return work <= (1 - pool->spec.latency_s / planned_s) * pool->spec.read_iops;
}

/* Halfway, in logarithms, between its crowded latency and a calm one, or else one request's time.
 */
static double goal_for_hurt(const Neighbour *own, const SketchedPool *pool)
{
    double calm_s = own->calm.latency_s, crowded_s = own->crowded.latency_s;
    double goal_s = isnan(calm_s) ? fmin(sqrt(pool->crowded.latency_s / pool->crowded.iops),
                                         MOST_OF_CROWDED * crowded_s)
                                  : fmin(sqrt(calm_s * crowded_s), MOST_ABOVE_CALM * calm_s);
    while (pool->spec.given && goal_s * LOOSENING < crowded_s &&
           !is_within_reach(own, pool, goal_s))
        goal_s *= LOOSENING;
    return goal_s;
}

static void suggest_goal(SketchedWorkload *workload, const SketchedPool *pool)
{
    const Neighbour *own = &workload->neighbour;
    if (own->is_noisy) {
        workload->basis = GOAL_NOISY;
    } else if (own->is_hurt) {
        workload->basis = isnan(own->calm.latency_s) ? GOAL_GUESSED : GOAL_FROM_CALM;
        workload->goal_s = goal_for_hurt(own, pool);
    } else if (!isnan(workload->high_s)) {
        workload->basis = GOAL_AS_TODAY;
        workload->goal_s = fmax(ROOM_ABOVE_WORST * workload->high_s, LEAST_GOAL_S);
    }
    if (workload->basis == GOAL_GUESSED)
        workload->goal_iops =
            round_up(fmax(own->crowded.outstanding / workload->goal_s, workload->peak_iops));
    workload->goal_s = round_up(workload->goal_s);
}

/*
 * A recording of a noisy neighbour has one or two loads, which many curves would fit, and its own
 * noise would choose among them. This is the plain queue that passes through both.
 */
static Spec spec_through(const Crowding *crowding)
{
    const Conduct *all = &crowding->crowded;
    double calm_s = NAN, crowded_s = all->latency_s;
    for (size_t i = 0; i < crowding->count; i++) {
        const Neighbour *neighbour = &crowding->neighbours[i];
        if (!neighbour->is_hurt)
            continue;
        calm_s = fmin(calm_s, neighbour->calm.latency_s);
        crowded_s = fmax(crowded_s, neighbour->crowded.latency_s);
    }
    double calm_work = isnan(calm_s) ? 0 : fmin(crowding->calm_work, MOST_CALM_WORK * all->work);
    calm_s = known_or(calm_s, 1 / all->iops);
    double most = (crowded_s * all->work - calm_s * calm_work) / (crowded_s - calm_s);
    double iops = round_up_to(most, 3);
    return (Spec){
        true, round_up(calm_s * (1 - calm_work / most)), iops, iops, iops * BYTES_OF_A_REQUEST,
        true};
}

static void suggest_goals(Sketch *sketch, SketchedPool *pool)
{
    const Indices *residents = &pool->workloads;
    AUTO_FREE SampleRun *runs = NEW(SampleRun, residents->count);
    for (size_t i = 0; i < residents->count; i++)
        runs[i] = sketch->workloads[residents->items[i]].run;
    AUTO(crowding_free) Crowding crowding = crowding_find(runs, residents->count);
    bool is_anyone_hurt = false;
    for (size_t i = 0; i < residents->count; i++)
        is_anyone_hurt |= crowding.neighbours[i].is_hurt;
    pool->crowded = crowding.crowded;
    pool->has_calm = crowding.has_calm;
    if (is_anyone_hurt && (sketch->is_short || !crowding.has_calm))
        pool->spec = spec_through(&crowding);
    for (size_t i = 0; i < residents->count; i++) {
        SketchedWorkload *workload = &sketch->workloads[residents->items[i]];
        workload->neighbour = crowding.neighbours[i];
        measure_workload(workload, sketch->is_short);
        suggest_goal(workload, pool);
    }
}

/* NaN if nothing is known of it. */
static double idle_latency(const SketchedPool *pool, const Models *models)
{
    const ComponentModel *model = models_component(models, pool->name);
    if (pool->spec.given)
        return pool->spec.latency_s;
    return model && model->basis == BASIS_MEASURED ? model->fit.curve.idle_s : NAN;
}

/* Plans judge a workload by its pool's latency, which may be slower than its own. */
static bool raise_hopeless_goals(Sketch *sketch, const SampleSet *samples, const Progress *progress,
                                 Error *error)
{
    AUTO(models_free) Models models = {0};
    if (!models_learn(NULL, samples, progress, &models, error))
        return false;
    for (size_t i = 0; i < sketch->workload_count; i++) {
        SketchedWorkload *workload = &sketch->workloads[i];
        double least_s =
            round_up(LEAST_ABOVE_IDLE * idle_latency(&sketch->pools[workload->pool], &models));
        workload->goal_is_raised = workload->goal_s < least_s;
        workload->goal_s = workload->goal_is_raised ? least_s : workload->goal_s;
    }
    return true;
}

/* Only among those that are alone on a pool of their own name: the rest have been placed. */
static void find_kin(Sketch *sketch)
{
    AUTO_FREE SampleRun *runs = NEW(SampleRun, sketch->workload_count);
    AUTO_FREE size_t *loners = NEW(size_t, sketch->workload_count);
    size_t count = 0;
    for (size_t i = 0; i < sketch->workload_count; i++) {
        SketchedWorkload *workload = &sketch->workloads[i];
        const SketchedPool *pool = &sketch->pools[workload->pool];
        workload->first_kin = i;
        if (pool->workloads.count > 1 || !text_equal(pool->name, workload->name) ||
            isnan(workload->usual_s))
            continue;
        runs[count] = workload->run;
        loners[count++] = i;
    }
    AUTO_FREE size_t *firsts = kinship_find(runs, count);
    for (size_t i = 0; i < count; i++)
        sketch->workloads[loners[i]].first_kin = loners[firsts[i]];
}

bool sketch_make(const SampleSet *samples, const Progress *progress, Sketch *sketch, Error *error)
{
    AUTO(names_free) Names pools = {0};
    *sketch = (Sketch){.start = END_OF_TIME, .end = samples_end(samples)};
    for (size_t at = 0; at < samples->count; at += samples_run_at(samples, at).count)
        if (!samples->items[at].is_component)
            add_workload(sketch, samples, samples_run_at(samples, at), &pools);
    if (!sketch->workload_count) {
        error_set(error, ERROR_BAD_INPUT, "no workload in the samples made any request");
        return hint(error, "record while the storage is in use");
    }
    sketch->is_short = sketch->end - sketch->start < 2 * DAY;
    for (size_t i = 0; i < sketch->pool_count; i++)
        suggest_goals(sketch, &sketch->pools[i]);
    find_kin(sketch);
    return raise_hopeless_goals(sketch, samples, progress, error);
}

void sketch_free(Sketch *sketch)
{
    for (size_t i = 0; i < sketch->pool_count; i++)
        free(sketch->pools[i].workloads.items);
    free(sketch->pools);
    free(sketch->workloads);
    sentences_free(&sketch->idle);
    *sketch = (Sketch){0};
}
