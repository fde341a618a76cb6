/* The model of one pool or component: its latency under a load, and how far to trust that. */
#pragma once

#include "planner/model/correction.h"

typedef enum {
    BASIS_PRIOR,    /* no spec and no usable latency: a cautious guess */
    BASIS_SPEC,     /* the spec, unrefined */
    BASIS_MEASURED, /* fitted to latencies, starting from the spec or the prior */
    BASIS_COUNT
} ModelBasis;

extern const char *const basis_names[BASIS_COUNT];

typedef struct {
    char *name;
    ModelBasis basis;
    Fit fit;
    Correction correction;
    size_t observations;
    double error;     /* mean relative error of latency on held-out samples, or NaN */
    double busy_seen; /* the heaviest load that it was fitted on; 0 if none */
    /* If it was seen to change: when, and its latency over what it had been. Else the factor is 0.
     */
    Time changed_at;
    double change_factor;
    char *advice; /* if the model rests on too little: why, and what would help; else NULL */
} ComponentModel;

/* `spec` may be NULL. Observations with no latency teach it only the usual mix. */
ComponentModel component_learn(const char *name, const Spec *spec, const Observation *observations,
                               size_t count);
/* Such as "array changed on 5 Jan 22:00: ...", to be freed; NULL if it has not. */
char *component_change_note(const ComponentModel *model);
void component_model_free(ComponentModel *model);

typedef struct {
    double iops, concurrency, latency_s;
    bool saturated;    /* the rate asked for is more than it can serve; `iops` is what it can */
    bool extrapolated; /* heavier than any load that it was fitted on */
} Prediction;

/* One of `iops` and `concurrency` is NaN. So may the mix's `sequential` and `cache_hit` be. */
Prediction component_predict(const ComponentModel *model, const IoMix *mix, double iops,
                             double concurrency);
