#include "common/reading.h"

#include <math.h>

#include "common/memory.h"
#include "common/percentile.h"

#define LARGEST_FIGURE 1e18

static const struct {
    const char *key;
    size_t offset;
    bool is_of_requests;
} figures[] = {
    {"iops", offsetof(Reading, iops), false},
    {"read_iops", offsetof(Reading, read_iops), false},
    {"bytes_per_second", offsetof(Reading, bytes_per_second), false},
    {"outstanding", offsetof(Reading, outstanding), false},
    {"device_time", offsetof(Reading, device_time), false},
    {"throttled", offsetof(Reading, throttled), false},
    {"latency_ms", offsetof(Reading, latency_ms), true},
    {"latency_p50_ms", offsetof(Reading, percentiles_ms[0]), true},
    {"latency_p95_ms", offsetof(Reading, percentiles_ms[1]), true},
    {"latency_p99_ms", offsetof(Reading, percentiles_ms[2]), true},
    {"latency_p999_ms", offsetof(Reading, percentiles_ms[3]), true},
    {"sequential", offsetof(Reading, sequential), true},
};

static double *figure_in(const Reading *reading, size_t index)
{
    return (double *)((const char *)reading + figures[index].offset);
}

Reading reading_of_sample(const Sample *sample, double seconds, bool is_limited)
{
    if (isnan(sample->iops))
        return (Reading){0};
    bool sound =
        sample_latency_is_sound(sample) && !(is_limited && sample->latency_has_throttle > 0);
    Reading reading = {.seconds = seconds,
                       .iops = sample->iops,
                       .read_iops = sample->read_iops,
                       .bytes_per_second =
                           sample->read_bytes_per_second + sample->write_bytes_per_second,
                       .outstanding = NAN,
                       .device_time = sample->device_time,
                       .throttled = sample_is_throttled(sample),
                       .latency_ms = sound ? sample->latency_ms : NAN,
                       .sequential = sample->sequential};
    for (size_t i = 0; i < SAMPLE_PERCENTILES; i++)
        reading.percentiles_ms[i] = sound ? sample->percentiles_ms[i] : NAN;
    return reading;
}

static double weighted(double a, double a_weight, double b, double b_weight)
{
    if (isnan(a) || isnan(b) || a_weight + b_weight <= 0)
        return isnan(a) ? b : a;
    return (a * a_weight + b * b_weight) / (a_weight + b_weight);
}

static void merge(Reading *reading, const Reading *other, bool is_later)
{
    if (reading->seconds == 0 || other->seconds == 0) {
        *reading = reading->seconds == 0 ? *other : *reading;
        return;
    }
    double own_s = is_later ? reading->seconds : 1, other_s = is_later ? other->seconds : 1;
    double own_requests = reading->iops * own_s, other_requests = other->iops * other_s;
    for (size_t i = 0; i < COUNT_OF(figures); i++) {
        double *own = figure_in(reading, i), more = *figure_in(other, i);
        *own = figures[i].is_of_requests ? weighted(*own, own_requests, more, other_requests)
               : is_later                ? weighted(*own, own_s, more, other_s)
                                         : *own + more;
    }
    reading->seconds =
        is_later ? reading->seconds + other->seconds : fmax(reading->seconds, other->seconds);
}

void reading_add_later(Reading *reading, const Reading *later)
{
    merge(reading, later, true);
}

void reading_add_host(Reading *reading, const Reading *other)
{
    merge(reading, other, false);
}

double reading_latency_at(const Reading *reading, double percentile)
{
    if (isnan(percentile))
        return reading->latency_ms / 1000;
    Sample sample = {.latency_ms = reading->latency_ms};
    for (size_t i = 0; i < SAMPLE_PERCENTILES; i++)
        sample.percentiles_ms[i] = reading->percentiles_ms[i];
    return sample_latency_at(&sample, percentile, tail_ratio_of((SampleRun){0}, percentile)) / 1000;
}

json_t *reading_to_json(const Reading *reading)
{
    json_t *json = json_pack("{s:o}", "seconds", json_figure(reading->seconds));
    for (size_t i = 0; i < COUNT_OF(figures); i++)
        json_put_figure(json, figures[i].key, *figure_in(reading, i));
    return json;
}

static double possible(double figure)
{
    return figure >= 0 && figure <= LARGEST_FIGURE ? figure : NAN;
}

Reading reading_from_json(const json_t *json)
{
    Reading reading = {.seconds = json_get_figure(json, "seconds")};
    for (size_t i = 0; i < COUNT_OF(figures); i++)
        *figure_in(&reading, i) = possible(json_get_figure(json, figures[i].key));
    return reading.seconds > 0 && reading.seconds <= HOUR && !isnan(reading.iops) ? reading
                                                                                  : (Reading){0};
}
