#include "planner/model/models.h"

#include "common/memory.h"
#include "common/numbers.h"
#include "planner/model/load_factors.h"

#define STAGE "learning models"

/* A pool or component while it is being learned. */
typedef struct {
    const Spec *spec;
    bool is_pool;
    Timeline timeline;
    Observation *observations;
    size_t observation_count;
} Subject;

typedef struct {
    const Site *site; /* empty if there is none */
    const SampleSet *samples;
    Models *models;
    Subject *subjects; /* as `models->component_names`; the site's components come first */
    size_t subject_count;
    const ModelWatcher *watcher; /* or NULL */
} Learner;

static size_t subject_named(Learner *learner, const char *name, const Spec *spec, bool is_pool)
{
    size_t index = names_add(&learner->models->component_names, name);
    if (index == learner->subject_count)
        PUSH(learner->subjects, learner->subject_count,
             (Subject){.spec = spec, .is_pool = is_pool});
    return index;
}

static void learn_workload(Learner *learner, const char *name, const IoMix *declared)
{
    Models *models = learner->models;
    if (names_add(&models->workload_names, name) == models->workload_count)
        PUSH(models->workloads, models->workload_count,
             workload_learn(name, declared, samples_of(learner->samples, name, false)));
}

static void list_subjects(Learner *learner)
{
    const Site *site = learner->site;
    for (size_t i = 0; i < site->component_count; i++)
        subject_named(learner, site->components[i].name, &site->components[i].spec, false);
    for (size_t i = 0; i < site->pool_count; i++)
        subject_named(learner, site->pools[i].name, &site->pools[i].spec, true);
    for (size_t i = 0; i < site->workload_count; i++)
        learn_workload(learner, site->workloads[i].name, &site->workloads[i].io);
    const SampleSet *samples = learner->samples;
    for (size_t at = 0; at < samples->count; at += samples_run_at(samples, at).count) {
        const char *name = samples->names.text[samples->items[at].subject];
        if (samples->items[at].is_component)
            subject_named(learner, name, NULL, true);
        else
            learn_workload(learner, name, NULL);
    }
}

/* A device imported as a pool of its own is on the pool that the site gives it. */
static const char *pool_of(const Learner *learner, size_t workload, const Sample *sample)
{
    const Site *site = learner->site;
    char *const *names = learner->samples->names.text;
    bool stated =
        sample->pool != NO_NAME && (sample->pool != sample->subject ||
                                    names_find(&site->pool_names, names[sample->pool]) != NO_NAME);
    if (stated || workload >= site->workload_count)
        return names[stated ? sample->pool : sample->subject];
    return site->pools[site->workloads[workload].pool].name;
}

static size_t path_of(const Site *site, size_t workload, const char *pool_name, size_t *path)
{
    NameId pool = names_find(&site->pool_names, pool_name);
    return path_join(workload < site->workload_count ? &site->workloads[workload].path : NULL,
                     pool == NO_NAME ? NULL : &site->pools[pool].path, path);
}

/* As measured at that time, or else as modelled. One that is unknown counts in the pool's. */
static double latency_at(const Learner *learner, size_t component, Time time)
{
    const Subject *subject = &learner->subjects[component];
    const ComponentModel *model = &learner->models->components[component];
    if (model->basis == BASIS_PRIOR)
        return 0;
    size_t low = 0, high = subject->observation_count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (subject->observations[middle].time + subject->timeline.width <= time)
            low = middle + 1;
        else
            high = middle;
    }
    const Curve *curve = &model->fit.curve;
    if (low == subject->observation_count || subject->observations[low].time > time)
        return curve->idle_s;
    const Observation *then = &subject->observations[low];
    return known_or(then->latency_s, curve_overload_latency(curve, observation_busy(then, curve)));
}

static void cross(Learner *learner, size_t workload, SampleRun run, const Sample *sample,
                  bool pools)
{
    WorkloadModel *model = &learner->models->workloads[workload];
    const char *pool = pool_of(learner, workload, sample);
    size_t path[2 * LONGEST_PATH], length = path_of(learner->site, workload, pool, path);
    double elsewhere_s = 0;
    for (size_t i = 0; i < length; i++) {
        if (pools)
            elsewhere_s += latency_at(learner, path[i], sample->time);
        else /* a workload's latency cannot tell a component's part from the pool's */
            timeline_add(&learner->subjects[path[i]].timeline, model, run, sample, INFINITY);
    }
    size_t index = subject_named(learner, pool, NULL, true);
    if (pools && learner->subjects[index].is_pool)
        timeline_add(&learner->subjects[index].timeline, model, run, sample, elsewhere_s);
}

static void gather_crossings(Learner *learner, bool pools)
{
    for (size_t workload = 0; workload < learner->models->workload_count; workload++) {
        SampleRun run =
            samples_of(learner->samples, learner->models->workloads[workload].name, false);
        for (size_t i = 0; i < run.count; i++)
            cross(learner, workload, run, &run.items[i], pools);
    }
}

static bool learn_subjects(Learner *learner, bool pools, const Progress *progress, Error *error)
{
    Models *models = learner->models;
    gather_crossings(learner, pools);
    for (size_t i = models->component_count; i < learner->subject_count; i++) {
        Subject *subject = &learner->subjects[i];
        const char *name = models->component_names.text[i];
        if (subject->is_pool != pools)
            break;
        if (!progress_step(progress, STAGE, (double)i / (double)learner->subject_count, error))
            return false;
        timeline_close(&subject->timeline, samples_of(learner->samples, name, true));
        learn_load_factors(&subject->timeline, name);
        subject->observations = observe(&subject->timeline, name, &subject->observation_count);
        PUSH(models->components, models->component_count,
             component_learn(name, subject->spec, subject->observations,
                             subject->observation_count));
        if (learner->watcher)
            learner->watcher->see(learner->watcher->context, &models->components[i],
                                  subject->observations, subject->observation_count);
    }
    return true;
}

bool models_learn(const Site *site, const SampleSet *samples, const Progress *progress,
                  Models *models, Error *error)
{
    return models_learn_watched(site, samples, NULL, progress, models, error);
}

bool models_learn_watched(const Site *site, const SampleSet *samples, const ModelWatcher *watcher,
                          const Progress *progress, Models *models, Error *error)
{
    static const Site no_site;
    *models = (Models){0};
    Learner learner = {.site = site ? site : &no_site,
                       .samples = samples,
                       .models = models,
                       .watcher = watcher,
                       .subjects = copy_items(NULL, 0, sizeof(Subject))};
    list_subjects(&learner);
    /* Components first: their latencies are taken out of the workloads' before pools learn. */
    bool done = learn_subjects(&learner, false, progress, error) &&
                learn_subjects(&learner, true, progress, error);
    for (size_t i = 0; i < learner.subject_count; i++) {
        timeline_free(&learner.subjects[i].timeline);
        free(learner.subjects[i].observations);
    }
    free(learner.subjects);
    if (!done)
        models_free(models);
    return done;
}

const ComponentModel *models_component(const Models *models, const char *name)
{
    NameId index = names_find(&models->component_names, name);
    return index < models->component_count ? &models->components[index] : NULL;
}

const WorkloadModel *models_workload(const Models *models, const char *name)
{
    NameId index = names_find(&models->workload_names, name);
    return index < models->workload_count ? &models->workloads[index] : NULL;
}

void models_free(Models *models)
{
    for (size_t i = 0; i < models->component_count; i++)
        component_model_free(&models->components[i]);
    for (size_t i = 0; i < models->workload_count; i++)
        workload_model_free(&models->workloads[i]);
    free(models->components);
    free(models->workloads);
    names_free(&models->component_names);
    names_free(&models->workload_names);
    *models = (Models){0};
}
