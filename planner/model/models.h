/* Everything that is learned about a site from its samples, each part with its error. */
#pragma once

#include "common/json.h"
#include "common/progress.h"
#include "common/sample.h"
#include "planner/model/component.h"
#include "planner/model/workload.h"

/* Starts as {0}. */
typedef struct {
    ComponentModel *components; /* pools too */
    WorkloadModel *workloads;
    size_t component_count, workload_count;
    Names component_names, workload_names; /* a NameId is the index */
} Models;

/*
 * Gives a model to every pool, component and workload that the site or the samples name. `site`
 * may be NULL, and `samples`, which must be sorted, may be empty. A sample with no pool ran on its
 * workload's pool in the site, or else alone on a pool named after the workload.
 */
bool models_learn(const Site *site, const SampleSet *samples, const Progress *progress,
                  Models *models, Error *error);

/* Is shown each pool's and component's model, with the observations that it came from. */
typedef struct {
    void (*see)(void *context, const ComponentModel *model, const Observation *observations,
                size_t count);
    void *context;
} ModelWatcher;

bool models_learn_watched(const Site *site, const SampleSet *samples, const ModelWatcher *watcher,
                          const Progress *progress, Models *models, Error *error);
void models_free(Models *models);

/* NULL if there is none. */
const ComponentModel *models_component(const Models *models, const char *name);
const WorkloadModel *models_workload(const Models *models, const char *name);

/* Whole, so that it reads back the same. docs/formats.md describes it. */
json_t *models_to_json(const Models *models);
bool models_from_json(const json_t *json, Models *models, Error *error);
