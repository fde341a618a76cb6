/* What a workload's requests are like, how many reach each component, and how it takes a limit. */
#pragma once

#include "common/sample.h"
#include "common/site.h"

typedef struct {
    char *component;
    double factor; /* requests that reach it for each one issued */
    double error;  /* mean relative error of the component's rate, from all its workloads' */
} LoadFactor;

typedef struct {
    char *name;
    IoMix io;         /* the site's, else learned, else a default; only `cache_hit` may be NaN */
    bool io_is_guess; /* neither the site nor the samples gave its request size */
    double io_error;  /* mean relative difference of a sample's request size from `io`, or NaN */
    double throttle_achieved; /* rate achieved over rate allowed, while a limit binds */
    double throttle_error;    /* mean relative error of that, or NaN if it was never seen */
    size_t observations;
    LoadFactor *factors;
    size_t factor_count;
} WorkloadModel;

/* Stands in where nothing says what requests are like. */
extern const IoMix default_io_mix;

/* `declared` may be NULL. The load factors come later, from each component's timeline. */
WorkloadModel workload_learn(const char *name, const IoMix *declared, SampleRun samples);
WorkloadModel workload_model_copy(const WorkloadModel *model);
void workload_model_free(WorkloadModel *model);

/* Requests that reach a pool or component for each one issued; 1 unless measured otherwise. */
double workload_load_factor(const WorkloadModel *model, const char *component);

/* A sample's own mix, with `usual` standing in for what it does not say. */
IoMix sample_mix(const Sample *sample, const IoMix *usual);
