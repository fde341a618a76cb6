#include "common/sample.h"

#include <math.h>

#include "common/memory.h"
#include "common/numbers.h"

/* A limit that is this nearly used up is taken to have been binding. */
#define BINDING_SHARE 0.9

const SampleField sample_fields[SAMPLE_FIELD_COUNT] = {
    {"iops", offsetof(Sample, iops), 2e12},
    {"read_iops", offsetof(Sample, read_iops), 1e12},
    {"write_iops", offsetof(Sample, write_iops), 1e12},
    {"read_bytes_per_second", offsetof(Sample, read_bytes_per_second), 1e18},
    {"write_bytes_per_second", offsetof(Sample, write_bytes_per_second), 1e18},
    {"latency_ms", offsetof(Sample, latency_ms), 1e12},
    {"concurrency", offsetof(Sample, concurrency), 2e21},
    {"sequential", offsetof(Sample, sequential), 1},
    {"cache_hit", offsetof(Sample, cache_hit), 1},
    {"limit_iops", offsetof(Sample, limit_iops), 1e12},
    {"throttled", offsetof(Sample, throttled), 1},
    {"copy_read_bytes_per_second", offsetof(Sample, copy_read_bytes_per_second), 1e18},
    {"copy_write_bytes_per_second", offsetof(Sample, copy_write_bytes_per_second), 1e18},
    {"latency_has_throttle", offsetof(Sample, latency_has_throttle), 1},
    {"latency_is_device", offsetof(Sample, latency_is_device), 1},
    {"used_bytes", offsetof(Sample, used_bytes), 1e21},
    {"latency_p50_ms", offsetof(Sample, percentiles_ms[0]), 1e12},
    {"latency_p95_ms", offsetof(Sample, percentiles_ms[1]), 1e12},
    {"latency_p99_ms", offsetof(Sample, percentiles_ms[2]), 1e12},
    {"latency_p999_ms", offsetof(Sample, percentiles_ms[3]), 1e12},
    {"queue_wait_ms", offsetof(Sample, queue_wait_ms), 1e12},
    {"device_time", offsetof(Sample, device_time), 1e6},
};

Sample sample_unknown(void)
{
    Sample sample = {.time = NO_TIME, .subject = NO_NAME, .pool = NO_NAME};
    for (size_t i = 0; i < SAMPLE_FIELD_COUNT; i++)
        sample_put(&sample, &sample_fields[i], NAN);
    return sample;
}

double sample_tidy(double figure)
{
    if (isnan(figure) || figure == 0)
        return figure;
    if (figure < 1e-9 || figure >= 1e12)
        return strtod(phrase("%.12g", figure).text, NULL);
    /* The same twelve digits without printing them: these powers of ten are exact. */
    double scale = figure < 1e3 ? 1e9 : 1;
    while (figure * scale < 1e11)
        scale *= 10;
    return rint(figure * scale) / scale;
}

void sample_complete(Sample *sample)
{
    if (isnan(sample->iops))
        sample->iops = sample_tidy(sample->read_iops + sample->write_iops);
    else if (isnan(sample->write_iops) && sample->read_iops <= sample->iops)
        sample->write_iops = sample_tidy(sample->iops - sample->read_iops);
    else if (isnan(sample->read_iops) && sample->write_iops <= sample->iops)
        sample->read_iops = sample_tidy(sample->iops - sample->write_iops);
    if (isnan(sample->concurrency))
        sample->concurrency = sample_tidy(sample->iops * sample->latency_ms / 1000);
}

void sample_forget_absurd(Sample *sample)
{
    for (const SampleField *field = sample_fields; field < sample_fields + SAMPLE_FIELD_COUNT;
         field++)
        if (sample_get(sample, field) > field->most)
            sample_put(sample, field, NAN);
}

bool sample_parts_fit(const Sample *sample)
{
    return !(known_or(sample->read_iops, 0) + known_or(sample->write_iops, 0) >
             1.02 * sample->iops + 1);
}

void sample_settle_rates(Sample *merged, const Sample *later)
{
    if (sample_parts_fit(merged))
        return;
    merged->iops = later->iops;
    merged->read_iops = later->read_iops;
    merged->write_iops = later->write_iops;
}

bool sample_is_throttled(const Sample *sample)
{
    if (!isnan(sample->throttled))
        return sample->throttled > 0;
    return sample->limit_iops > 0 && sample->iops >= BINDING_SHARE * sample->limit_iops;
}

bool sample_latency_is_sound(const Sample *sample)
{
    return !sample_is_throttled(sample) || sample->latency_has_throttle == 0;
}

void samples_add(SampleSet *samples, const Sample *sample)
{
    Sample copy = *sample; /* it may point into the set, which may move */
    PUSH(samples->items, samples->count, copy);
}

static int compare_subjects(const Sample *a, const Sample *b)
{
    if (a->is_component != b->is_component)
        return a->is_component ? 1 : -1;
    return (a->subject > b->subject) - (a->subject < b->subject);
}

static int compare_samples(const Sample *a, const Sample *b)
{
    int order = compare_subjects(a, b);
    return order ? order : (a->time > b->time) - (a->time < b->time);
}

/* Ties keep their order, so that the later sample wins a merge. */
static int compare_places(const void *left, const void *right)
{
    const Sample *a = *(const Sample *const *)left, *b = *(const Sample *const *)right;
    int order = compare_samples(a, b);
    return order ? order : (a > b) - (a < b);
}

static void merge_into(Sample *earlier, const Sample *later)
{
    if (later->pool != NO_NAME)
        earlier->pool = later->pool;
    for (size_t i = 0; i < SAMPLE_FIELD_COUNT; i++) {
        double value = sample_get(later, &sample_fields[i]);
        if (!isnan(value))
            sample_put(earlier, &sample_fields[i], value);
    }
    sample_settle_rates(earlier, later);
}

static bool is_sorted(const SampleSet *samples)
{
    for (size_t i = 1; i < samples->count; i++)
        if (compare_samples(&samples->items[i - 1], &samples->items[i]) >= 0)
            return false;
    return true;
}

size_t samples_sort(SampleSet *samples)
{
    if (is_sorted(samples))
        return 0;
    size_t count = samples->count;
    AUTO_FREE Sample *unsorted = TAKE(samples->items);
    AUTO_FREE const Sample **order = NEW(const Sample *, count);
    for (size_t i = 0; i < count; i++)
        order[i] = &unsorted[i];
    qsort(order, count, sizeof *order, compare_places);
    samples->count = 0;
    for (size_t i = 0; i < count; i++) {
        if (i && compare_samples(order[i - 1], order[i]) == 0)
            merge_into(&samples->items[samples->count - 1], order[i]);
        else
            samples_add(samples, order[i]);
    }
    return count - samples->count;
}

/* The index of the first sample whose subject compares at least `order` against the key's. */
static size_t bisect(const SampleSet *samples, const Sample *key, int order)
{
    size_t low = 0, high = samples->count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (compare_subjects(&samples->items[middle], key) < order)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

SampleRun samples_of(const SampleSet *samples, const char *name, bool is_component)
{
    Sample key = {.subject = names_find(&samples->names, name), .is_component = is_component};
    size_t first = bisect(samples, &key, 0), end = bisect(samples, &key, 1);
    return first < end ? (SampleRun){samples->items + first, end - first} : (SampleRun){0};
}

SampleRun samples_run_at(const SampleSet *samples, size_t first)
{
    const Sample *start = &samples->items[first];
    return (SampleRun){start, bisect(samples, start, 1) - first};
}

Time sample_run_interval(SampleRun run)
{
    enum { MOST_GAPS = 501 }; /* the latest ones: a collector's interval can change */
    Time gaps[MOST_GAPS];
    size_t count = 0;
    for (size_t i = run.count; i > 1 && count < MOST_GAPS; i--)
        gaps[count++] = run.items[i - 1].time - run.items[i - 2].time;
    qsort(gaps, count, sizeof *gaps, compare_times);
    return count ? gaps[(count - 1) / 2] : 0;
}

Time sample_run_span(SampleRun run, size_t index)
{
    enum { NEIGHBOURS = 3 };
    size_t first = index > NEIGHBOURS ? index - NEIGHBOURS : 0;
    size_t end = size_min(index + NEIGHBOURS + 2, run.count);
    Time usual = time_max(sample_run_interval((SampleRun){run.items + first, end - first}), 1);
    Time gap = index + 1 < run.count ? run.items[index + 1].time - run.items[index].time : usual;
    return time_min(time_min(gap, usual), WEEK);
}

Time samples_end(const SampleSet *samples)
{
    Time end = NO_TIME;
    for (size_t at = 0; at < samples->count;) {
        SampleRun run = samples_run_at(samples, at);
        end = time_max(end, run.items[run.count - 1].time + time_max(sample_run_interval(run), 1));
        at += run.count;
    }
    return end;
}

void samples_free(SampleSet *samples)
{
    names_free(&samples->names);
    free(samples->items);
    *samples = (SampleSet){0};
}
