#include "tests/planner/control/trial.h"

#include "planner/control/maestro/application.h"

Trial *trial_begin(const char *site, const char *policy_name, Conditions conditions)
{
    Trial *trial = NEW(Trial, 1);
    const char *text = strstr(site, "window:") ? site : text_of("window: 1d\n%s", site);
    Policy policy;
    Error error = {0};
    size_t faults = 0;
    bool ready = site_parse(text, strlen(text), "site", &trial->site, &error) &&
                 models_learn(&trial->site, &trial->history, NULL, &trial->models, &error) &&
                 policy_parse(policy_name, &policy, &error);
    for (; ready && faults < MOST_FAULTS && conditions.faults[faults]; faults++)
        ready =
            fault_parse(conditions.faults[faults], &trial->site, &trial->faults[faults], &error);
    trial->scenario = (Scenario){&trial->site,
                                 &trial->history,
                                 &trial->models,
                                 .start = 20000 * (Time)DAY,
                                 .window = trial->site.window,
                                 .seed = conditions.seed,
                                 .noise = conditions.noise,
                                 .model_error = conditions.model_error,
                                 .is_cold = conditions.is_cold,
                                 .faults = trial->faults,
                                 .fault_count = faults,
                                 .latency_error = conditions.latency_error,
                                 .forecast_error = conditions.forecast_error};
    cr_assert(ready &&
                  simulation_begin(&trial->scenario, &policy, NULL, &trial->simulation, &error),
              "%s", error.message);
    return trial;
}

void trial_end(Trial **trial)
{
    simulation_free(&(*trial)->simulation);
    models_free(&(*trial)->models);
    site_free(&(*trial)->site);
    free(*trial);
}

void trial_run(Trial *trial, int ticks)
{
    Error error;
    for (int i = 0; i < ticks; i++)
        if (!simulation_step(&trial->simulation, &error))
            cr_assert_fail("%s", error.message);
}

static size_t index_of(const Trial *trial, const char *workload)
{
    NameId id = names_find(&trial->site.workload_names, workload);
    if (id == NO_NAME)
        cr_assert_fail("there is no %s", workload);
    return id;
}

Stream *stream_of(const Trial *trial, const char *workload)
{
    return &trial->simulation.plant.streams[index_of(trial, workload)];
}

Role *role_of(const Trial *trial, const char *workload)
{
    return &trial->simulation.roles[index_of(trial, workload)];
}

Client *client_of(const Trial *trial, const char *workload)
{
    return trial->simulation.live.by_workload[index_of(trial, workload)];
}

Zone *zone_of(const Trial *trial)
{
    return trial->simulation.live.zones;
}

void trial_apply(Trial *trial, Site *site)
{
    Error error;
    cr_assert(simulation_apply(&trial->simulation, site, &error), "%s", error.message);
}

int ticks_until_met(Trial *trial, const char *workload)
{
    int ticks = 0;
    for (trial_run(trial, 1); ticks < 100 && role_of(trial, workload)->seen_latency_s >
                                                 client_of(trial, workload)->workload->goal_s;
         ticks++)
        trial_run(trial, 1);
    return ticks;
}

Means trial_measure(Trial *trial, int ticks)
{
    const Simulation *simulation = &trial->simulation;
    Means means = {0};
    for (int tick = 0; tick < ticks; tick++) {
        trial_run(trial, 1);
        for (size_t i = 0; i < trial->site.workload_count && i < COUNT_OF(means.iops); i++) {
            const Client *client = simulation->live.by_workload[i];
            means.iops[i] += simulation->plant.streams[i].iops / ticks;
            means.met[i] +=
                (simulation->roles[i].seen_latency_s <= client->workload->goal_s) / (double)ticks;
            means.performance[i] += application_performance(client) / ticks;
        }
    }
    return means;
}
