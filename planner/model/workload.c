#include "planner/model/workload.h"

#include <math.h>

#include "common/memory.h"
#include "common/numbers.h"
#include "common/units.h"

#define STEADY_LIMIT 0.02
enum { LONGEST_AGENT_SAMPLE = 5 * MINUTE };
/* Workloads change, so their models are moving averages over this long. */
enum { REMEMBERED = 4 * WEEK };
/* The starting belief that a limit is achieved exactly weighs as much as this many samples. */
#define PRIOR_SAMPLES 1.0

/* Random requests cost most, so assuming them errs on the safe side. */
const IoMix default_io_mix = {16 * KIB, 0.7, 0, NAN};
static const IoMix unknown_mix = {NAN, NAN, NAN, NAN};

static IoMix mix_or(const IoMix *mix, const IoMix *fallback)
{
    return (IoMix){known_or(mix->size_bytes, fallback->size_bytes),
                   known_or(mix->read, fallback->read),
                   known_or(mix->sequential, fallback->sequential),
                   known_or(mix->cache_hit, fallback->cache_hit)};
}

IoMix sample_mix(const Sample *sample, const IoMix *usual)
{
    IoMix own = {NAN, NAN, sample->sequential, sample->cache_hit};
    double bytes = sample->read_bytes_per_second + sample->write_bytes_per_second;
    if (sample->iops > 0 && bytes > 0)
        own.size_bytes = bytes / sample->iops;
    if (sample->iops > 0 && !isnan(sample->read_iops))
        own.read = fmin(sample->read_iops / sample->iops, 1);
    else if (bytes > 0)
        own.read = sample->read_bytes_per_second / bytes;
    return mix_or(&own, usual);
}

typedef struct {
    double sum, weight;
} Average;

static void average_add(Average *average, double value, double weight)
{
    if (!isnan(value) && weight > 0) {
        average->sum += value * weight;
        average->weight += weight;
    }
}

static double average_of(const Average *average)
{
    return average->weight > 0 ? average->sum / average->weight : NAN;
}

/* Weighted by rate, so that the busy hours decide. */
static IoMix learn_mix(SampleRun run)
{
    Average size = {0}, read = {0}, sequential = {0}, cache_hit = {0};
    for (size_t i = 0; i < run.count; i++) {
        IoMix mix = sample_mix(&run.items[i], &unknown_mix);
        average_add(&size, mix.size_bytes, run.items[i].iops);
        average_add(&read, mix.read, run.items[i].iops);
        average_add(&sequential, mix.sequential, run.items[i].iops);
        average_add(&cache_hit, mix.cache_hit, run.items[i].iops);
    }
    return (IoMix){average_of(&size), average_of(&read), average_of(&sequential),
                   average_of(&cache_hit)};
}

static double size_error(SampleRun run, double size_bytes)
{
    Average error = {0};
    for (size_t i = 0; i < run.count; i++)
        average_add(&error,
                    fabs(sample_mix(&run.items[i], &unknown_mix).size_bytes / size_bytes - 1),
                    run.items[i].iops);
    return average_of(&error);
}

/* An agent's sample gives the limit of one moment, and a live controller changes it within one. */
static double achieved_share(SampleRun run, size_t index)
{
    const Sample *sample = &run.items[index];
    if (!sample_is_throttled(sample) || !(sample->limit_iops > 0))
        return NAN;
    bool follows = index && sample->time - sample[-1].time <= LONGEST_AGENT_SAMPLE;
    return follows && !(fabs(sample[-1].limit_iops / sample->limit_iops - 1) <= STEADY_LIMIT)
               ? NAN
               : sample->iops / sample->limit_iops;
}

static void learn_throttle(SampleRun run, WorkloadModel *model)
{
    Average achieved = {PRIOR_SAMPLES, PRIOR_SAMPLES}, error = {0};
    for (size_t i = 0; i < run.count; i++)
        average_add(&achieved, achieved_share(run, i), 1);
    /* Separate limits on reads and writes can let through twice the figure, and no more. */
    model->throttle_achieved = clamp(average_of(&achieved), 0.1, 2);
    for (size_t i = 0; i < run.count; i++)
        average_add(&error, fabs(achieved_share(run, i) / model->throttle_achieved - 1), 1);
    model->throttle_error = average_of(&error);
}

WorkloadModel workload_learn(const char *name, const IoMix *declared, SampleRun samples)
{
    while (samples.count &&
           samples.items[samples.count - 1].time - samples.items->time > REMEMBERED)
        samples = (SampleRun){samples.items + 1, samples.count - 1};
    IoMix learned = learn_mix(samples),
          known = mix_or(declared ? declared : &unknown_mix, &learned);
    WorkloadModel model = {.name = copy_text(name),
                           .io = mix_or(&known, &default_io_mix),
                           .io_is_guess = isnan(known.size_bytes),
                           .observations = samples.count};
    model.io_error = size_error(samples, model.io.size_bytes);
    learn_throttle(samples, &model);
    return model;
}

double workload_load_factor(const WorkloadModel *model, const char *component)
{
    for (size_t i = 0; i < model->factor_count; i++)
        if (text_equal(model->factors[i].component, component))
            return model->factors[i].factor;
    return 1;
}

WorkloadModel workload_model_copy(const WorkloadModel *model)
{
    WorkloadModel copy = *model;
    copy.name = copy_text(model->name);
    copy.factors = copy_items(model->factors, model->factor_count, sizeof *model->factors);
    for (size_t i = 0; i < model->factor_count; i++)
        copy.factors[i].component = copy_text(model->factors[i].component);
    return copy;
}

void workload_model_free(WorkloadModel *model)
{
    for (size_t i = 0; i < model->factor_count; i++)
        free(model->factors[i].component);
    free(model->factors);
    free(model->name);
}
