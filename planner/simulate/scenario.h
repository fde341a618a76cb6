/* What a simulation is of, and the policies that are compared on it. docs/simulate.md has more. */
#pragma once

#include "common/sample.h"
#include "common/site.h"
#include "planner/model/models.h"

typedef enum { FAULT_SURGE, FAULT_COSTLY, FAULT_SILENT, FAULT_SLOW, FAULT_KINDS } FaultKind;

typedef struct {
    FaultKind kind;
    const char *subject; /* the site's own copy of the name */
    double at_s, for_s;  /* from the start */
    double factor;
} Fault;

/* From YAML such as "surge: backup, at: 10m, for: 5m, factor: 6". */
bool fault_parse(const char *text, const Site *site, Fault *fault, Error *error);

/* How a workload behaves, beyond what the site says. */
typedef struct {
    double depth;    /* the most requests that it has outstanding */
    SampleRun trace; /* if it has any samples, its demand: they begin at time 0, and repeat */
} Behaviour;

#define DEFAULT_DEPTH 32.0

typedef struct {
    const Site *site;
    const SampleSet *history;    /* sorted; what lies after the start is replayed as demand */
    const Models *models;        /* which the plant follows, and the policies believe */
    const Behaviour *behaviours; /* by workload; NULL for the defaults */
    Time start, window;
    unsigned long long seed;
    double noise;       /* the relative deviation of each tick's demand and latency */
    double model_error; /* the relative deviation of each pool's true speed from its model's */
    bool is_cold;       /* the controllers start with no model */
    const Fault *faults;
    size_t fault_count;
    /* As in the SMART paper: each pool's latency, and each workload's demand, is off by up to this.
     */
    double latency_error, forecast_error;
} Scenario;

/* The window that is simulated unless another is asked for, and when that starts. */
Time scenario_default_window(const Site *site, const SampleSet *history);
Time scenario_start(const Site *site, const SampleSet *history, Time window, Time now);
/* Whether there is enough to simulate every pool and workload from. */
bool scenario_check(const Scenario *scenario, Error *error);

typedef struct {
    bool follows_plan, meets_surges;
    bool has_own_controllers;  /* each pool has the one that the site gives it */
    ControllerKind controller; /* or else all have this */
} Policy;

/* From parts joined by "+", such as "plan+chameleon+unexpected". */
bool policy_parse(const char *text, Policy *policy, Error *error);
