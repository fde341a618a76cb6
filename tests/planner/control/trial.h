/* A simulation of a site's text, to step through and look into. */
#pragma once

#include "planner/simulate/simulation.h"
#include "tests/support/support.h"

enum { SEEDS = 8, MOST_FAULTS = 4 };
#define EACH_SEED(seed) for (unsigned long long(seed) = 1; (seed) <= SEEDS; (seed)++)

typedef struct {
    unsigned long long seed;
    double noise, model_error;
    bool is_cold;
    const char *faults[MOST_FAULTS];
    double latency_error, forecast_error;
} Conditions;

typedef struct {
    Site site;
    SampleSet history;
    Models models;
    Fault faults[MOST_FAULTS];
    Scenario scenario;
    Simulation simulation;
} Trial;

/* The site gets a window of a day, if it has none. */
Trial *trial_begin(const char *site, const char *policy, Conditions conditions);
void trial_end(Trial **trial);
#define AUTO_TRIAL AUTO(trial_end) Trial *

void trial_run(Trial *trial, int ticks);
Stream *stream_of(const Trial *trial, const char *workload);
Role *role_of(const Trial *trial, const char *workload);
Client *client_of(const Trial *trial, const char *workload);
Zone *zone_of(const Trial *trial);
/* Takes a copy from simulation_edit. */
void trial_apply(Trial *trial, Site *site);

/* The ticks that pass before the workload meets its goal, from the next one on; at most 100. */
int ticks_until_met(Trial *trial, const char *workload);

/* Means over some ticks, for each workload in the site's order. */
typedef struct {
    double iops[16], met[16], performance[16];
} Means;

Means trial_measure(Trial *trial, int ticks);
