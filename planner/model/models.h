/* Everything that is learned about a site from its samples, each part with its error. */
#pragma once

#include "common/json.h"
#include "common/progress.h"
#include "common/sample.h"
#include "planner/model/curve.h"

typedef enum {
    BASIS_PRIOR,    /* no spec and no usable latency: a cautious guess */
    BASIS_SPEC,     /* the spec, unrefined */
    BASIS_MEASURED, /* fitted to latencies, starting from the spec or the prior */
} ModelBasis;

/* A pool's or a component's. */
typedef struct {
    char *name;
    ModelBasis basis;
    Curve curve;
    /* Seconds of its time for each byte that a migration reads from it, or writes to it. */
    double copy_read_byte_s, copy_write_byte_s;
    size_t observations;
    double error;     /* mean relative error of latency on held-out samples, or NaN */
    double busy_seen; /* the heaviest load that it was fitted on; 0 if none */
    char *advice;     /* if the model rests on too little: why, and what would help; else NULL */
} ComponentModel;

typedef struct {
    char *name;
    IoMix io;                 /* the site's, else learned, else a default; see `io_is_guess` */
    bool io_is_guess;         /* neither the site nor the samples gave its request size */
    double throttle_achieved; /* rate achieved over rate allowed, while a limit binds */
} WorkloadModel;

/* Starts as {0}. */
typedef struct {
    ComponentModel *components;
    WorkloadModel *workloads;
    size_t component_count, workload_count;
} Models;

/*
 * Gives a model to every pool, component and workload that the site or the samples name. `site`
 * may be NULL, and `samples`, which must be sorted, may be empty. A sample with no pool ran on its
 * workload's pool in the site, or else alone on a pool named after the workload.
 */
bool models_learn(const Site *site, const SampleSet *samples, const Progress *progress,
                  Models *models, Error *error);
void models_free(Models *models);

/* NULL if there is none. */
const ComponentModel *models_component(const Models *models, const char *name);
const WorkloadModel *models_workload(const Models *models, const char *name);

/* Requests that reach a pool or component for each one issued; 1 unless measured otherwise. */
double workload_load_factor(const WorkloadModel *workload, const char *component);

/*
 * {"format": 1, "components": [...], "workloads": [...]}, whole, so that it reads back the same.
 * Each item has "name" and "error", and a component has "basis", "observations" and "advice".
 */
json_t *models_to_json(const Models *models);
bool models_from_json(const json_t *json, Models *models, Error *error);
