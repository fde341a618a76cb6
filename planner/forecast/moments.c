#include "planner/forecast/moments.h"

#include <math.h>

#include "common/memory.h"

/* `next` is the first sample after the last time asked for, and only moves forward. */
static const Sample *sample_covering(SampleRun run, size_t *next, Time time)
{
    while (*next < run.count && run.items[*next].time <= time)
        ++*next;
    if (!*next)
        return NULL;
    const Sample *sample = &run.items[*next - 1];
    bool covers = sample->time == time || time < sample->time + sample_run_span(run, *next - 1);
    return covers && !isnan(sample->iops) ? sample : NULL;
}

Moments moments_of(const SampleRun *runs, size_t width, size_t most)
{
    SampleRun clock = {0};
    for (size_t i = 0; i < width; i++)
        clock = runs[i].count > clock.count ? runs[i] : clock;
    Moments moments = {.count = clock.count < most ? clock.count : most, .width = width};
    moments.cells = NEW(const Sample *, (moments.count * width));
    AUTO_FREE size_t *cursors = NEW(size_t, width);
    for (size_t moment = 0; moment < moments.count; moment++) {
        Time time = clock.items[moment * clock.count / moments.count].time;
        for (size_t i = 0; i < width; i++)
            moments.cells[moment * width + i] = sample_covering(runs[i], &cursors[i], time);
    }
    return moments;
}

void moments_free(Moments *moments)
{
    free(moments->cells);
    *moments = (Moments){0};
}

double served_latency(const Sample *sample)
{
    if (!sample || !(sample->iops > 0) || !sample_latency_is_sound(sample))
        return NAN;
    double latency_s =
        isnan(sample->latency_ms) ? sample->concurrency / sample->iops : sample->latency_ms / 1000;
    return latency_s > 0 ? latency_s : NAN;
}

bool run_is_idle(SampleRun run)
{
    for (size_t i = 0; i < run.count; i++)
        if (run.items[i].iops != 0)
            return false;
    return true;
}
