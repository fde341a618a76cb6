#include "planner/simulate/replay.h"

#include "common/numbers.h"

Replay replay_begin(const Scenario *scenario, size_t workload)
{
    const Workload *own = &scenario->site->workloads[workload];
    SampleRun trace = scenario->behaviours ? scenario->behaviours[workload].trace : (SampleRun){0};
    Replay replay = {.io = models_workload(scenario->models, own->name)->io};
    if (trace.count) {
        replay.run = trace;
        replay.period = trace.items[trace.count - 1].time + time_max(sample_run_interval(trace), 1);
    } else if (own->demand.count) {
        replay.declared = &own->demand;
    } else {
        replay.run = samples_of(scenario->history, own->name, false);
        replay.origin = scenario->start;
        replay.iops = replay.run.count ? 0 : own->goal_iops;
    }
    return replay;
}

/* The mean of the samples that begin within the tick, or else the last that began before it. */
void replay_advance(Replay *replay, Time from, Time to)
{
    if (replay->declared) {
        const DeclaredDemand *declared = replay->declared;
        replay->iops = declared->iops[(size_t)(from / declared->every) % declared->count];
        return;
    }
    double sum = 0, count = 0;
    while (replay->next < replay->run.count &&
           replay->run.items[replay->next].time < replay->origin + to) {
        const Sample *sample = &replay->run.items[replay->next++];
        if (!isnan(sample->iops)) {
            bool is_within = sample->time >= replay->origin + from;
            sum += is_within ? sample->iops : 0;
            count += is_within;
            replay->iops = count > 0 ? sum / count : sample->iops;
            replay->io = sample->iops > 0 ? sample_mix(sample, &replay->io) : replay->io;
        }
        if (replay->period && replay->next == replay->run.count) {
            replay->next = 0;
            replay->origin -= replay->period;
        }
    }
}
