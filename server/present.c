#include "server/present.h"

#include <math.h>

#include "common/memory.h"
#include "common/numbers.h"

enum {
    GRACE_S = 60,
    /* Hosts send at their own moments. Any more, and a guest that has changed hosts counts twice.
     */
    SENDING_S = 10,
};

Time recent_age(const Recent *recent, Time now)
{
    return time_max(now - recent->sample.time - recent->interval, 0);
}

bool recent_is_fresh(const Recent *recent, Time now)
{
    return recent_age(recent, now) <= 2 * recent->interval + GRACE_S;
}

bool recent_is_abreast(const Recent *part, const Recent *newest)
{
    return recent_age(part, newest->sample.time) <= part->interval + SENDING_S;
}

static double figure_at(const Sample *sample, size_t offset)
{
    return sample_get(sample, &(SampleField){.offset = offset});
}

/* One that is missing from a part that did I/O makes the total unknown. */
static double total_of(SampleRun run, size_t offset)
{
    double total = 0;
    bool any = false;
    for (const Sample *sample = run.items; sample < run.items + run.count; sample++) {
        double figure = figure_at(sample, offset);
        if (isnan(figure) && (sample->iops > 0 || !isnan(sample->copy_read_bytes_per_second)))
            return NAN;
        total += known_or(figure, 0);
        any |= !isnan(figure);
    }
    return any ? total : NAN;
}

/* Over the requests of those parts whose latency is sound, or else of those whose is not. */
static double latency_of(SampleRun run, size_t offset, bool sound)
{
    double sum = 0, requests = 0;
    for (const Sample *sample = run.items; sample < run.items + run.count; sample++) {
        double figure = figure_at(sample, offset), weight = known_or(sample->iops, 1);
        if (!isnan(figure) && sample_latency_is_sound(sample) == sound) {
            sum += weight * figure;
            requests += weight;
        }
    }
    return requests > 0 ? sum / requests : NAN;
}

static Sample add_up(SampleRun run)
{
    Sample sum = sample_unknown();
    sum.iops = total_of(run, offsetof(Sample, iops));
    sum.read_iops = total_of(run, offsetof(Sample, read_iops));
    sum.write_iops = total_of(run, offsetof(Sample, write_iops));
    sum.read_bytes_per_second = total_of(run, offsetof(Sample, read_bytes_per_second));
    sum.write_bytes_per_second = total_of(run, offsetof(Sample, write_bytes_per_second));
    sum.limit_iops = total_of(run, offsetof(Sample, limit_iops));
    bool sound = !isnan(latency_of(run, offsetof(Sample, latency_ms), true));
    sum.latency_has_throttle = !sound;
    sum.latency_ms = latency_of(run, offsetof(Sample, latency_ms), sound);
    for (size_t i = 0; i < SAMPLE_PERCENTILES; i++)
        sum.percentiles_ms[i] =
            latency_of(run, offsetof(Sample, percentiles_ms) + i * sizeof(double), sound);
    sum.throttled = 0;
    for (const Sample *sample = run.items; sample < run.items + run.count; sample++) {
        sum.throttled = fmax(sum.throttled, sample_is_throttled(sample));
        sum.used_bytes = fmax(sum.used_bytes, sample->used_bytes); /* hosts see the same space */
    }
    return sum;
}

static const Recent *newest_of(const Recent *const *parts, size_t count)
{
    const Recent *newest = parts[0];
    for (size_t i = 1; i < count; i++)
        if (parts[i]->sample.time > newest->sample.time)
            newest = parts[i];
    return newest;
}

Recent recent_sum(const Recent *const *parts, size_t count)
{
    const Recent *newest = newest_of(parts, count);
    AUTO_FREE Sample *abreast = NEW(Sample, count);
    SampleRun run = {abreast, 0};
    for (size_t i = 0; i < count; i++)
        if (recent_is_abreast(parts[i], newest))
            abreast[run.count++] = parts[i]->sample;
    Recent sum = *newest;
    if (run.count > 1) {
        sum.sample = add_up(run);
        sum.sample.time = newest->sample.time;
        sum.sample.subject = newest->sample.subject;
        sum.sample.pool = newest->sample.pool;
        sum.sample.is_component = newest->sample.is_component;
    }
    return sum;
}

/* An import tells of the same requests as the agents do, so it counts only if it is later. */
static Recent merge_hosts(const Recent *hosts, size_t count)
{
    AUTO_FREE const Recent **agents = NEW(const Recent *, count);
    const Recent *imported = NULL;
    size_t agent_count = 0;
    for (size_t i = 0; i < count; i++)
        *(hosts[i].is_imported ? &imported : &agents[agent_count++]) = &hosts[i];
    if (!agent_count)
        return hosts[0];
    Recent sum = recent_sum(agents, agent_count);
    return imported && imported->sample.time > sum.sample.time ? *imported : sum;
}

void recent_merge_hosts(RecentSet *set)
{
    size_t kept = 0;
    for (size_t first = 0, end = 0; first < set->count; first = end) {
        const Sample *sample = &set->items[first].sample;
        while (end < set->count && set->items[end].sample.subject == sample->subject &&
               set->items[end].sample.is_component == sample->is_component)
            end++;
        set->items[kept++] = merge_hosts(&set->items[first], end - first);
    }
    set->count = kept;
}
