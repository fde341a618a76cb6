#include "server/goals.h"

#include <math.h>

#include "common/memory.h"
#include "common/numbers.h"
#include "common/percentile.h"
#include "common/units.h"

enum { LOOKS_PER_PERIOD = 30, LONGEST_REST_S = 30 };

double goal_latency_ms(const Workload *workload, const Sample *sample)
{
    double tail_ratio = tail_ratio_of((SampleRun){0}, workload->goal_percentile);
    return sample_latency_is_sound(sample)
               ? sample_latency_at(sample, workload->goal_percentile, tail_ratio)
               : NAN;
}

double goal_lasting_latency_ms(const Workload *workload, const json_t *latencies)
{
    const json_t *own = json_object_get(latencies, workload->name);
    Sample lasting = {0};
    for (size_t i = 0; i < SAMPLE_FIELD_COUNT; i++)
        sample_put(&lasting, &sample_fields[i], json_get_figure(own, sample_fields[i].name));
    return goal_latency_ms(workload, &lasting);
}

char *goal_missed_text(const Workload *workload, Time seconds)
{
    return format_text("%s has missed its goal of %s for %s", workload->name,
                       goal_phrase(workload).text, duration_phrase((double)seconds).text);
}

void goal_describe(const Workload *workload, double latency_ms, json_t *into)
{
    if (isnan(workload->goal_s))
        return;
    json_put_figure(into, "goal_ms", sample_tidy(1000 * workload->goal_s));
    json_put_figure(into, "goal_percentile", workload->goal_percentile);
    json_put_figure(into, "goal_latency_ms", sample_tidy(latency_ms));
}

double goal_look_every_s(Time period)
{
    return period ? clamp((double)period / LOOKS_PER_PERIOD, 1, LONGEST_REST_S) : LONGEST_REST_S;
}
