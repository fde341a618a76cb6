#include "common/histogram.h"

#include <math.h>

#include "common/numbers.h"

enum { STEP_BITS = 3, STEPS = 1 << STEP_BITS }; /* buckets to each doubling */

static size_t bucket_of(double microseconds)
{
    uint64_t whole = (uint64_t)clamp(microseconds, 0, 1e15);
    if (whole < STEPS)
        return whole;
    size_t shift = (size_t)(63 - __builtin_clzll(whole) - STEP_BITS);
    return size_min(shift * STEPS + (whole >> shift), HISTOGRAM_BUCKETS - 1);
}

static double start_us(size_t bucket)
{
    return bucket < STEPS ? (double)bucket
                          : ldexp((double)(STEPS + bucket % STEPS), (int)(bucket / STEPS) - 1);
}

void histogram_add(Histogram *histogram, double seconds)
{
    histogram->counts[bucket_of(seconds * 1e6)]++;
    histogram->seconds += seconds;
}

Histogram histogram_since(const Histogram *histogram, const Histogram *earlier)
{
    Histogram since = {.seconds = histogram->seconds - earlier->seconds};
    for (size_t i = 0; i < HISTOGRAM_BUCKETS; i++)
        if (histogram->counts[i] > earlier->counts[i])
            since.counts[i] = histogram->counts[i] - earlier->counts[i];
    return since;
}

static double total_of(const Histogram *histogram)
{
    double total = 0;
    for (size_t i = 0; i < HISTOGRAM_BUCKETS; i++)
        total += (double)histogram->counts[i];
    return total;
}

double histogram_mean(const Histogram *histogram)
{
    double total = total_of(histogram);
    return total > 0 ? histogram->seconds / total : NAN;
}

double histogram_quantile(const Histogram *histogram, double share)
{
    double rank = share * total_of(histogram);
    for (size_t i = 0; i < HISTOGRAM_BUCKETS; i++) {
        double count = (double)histogram->counts[i];
        if (count > 0 && rank <= count)
            return (start_us(i) + (start_us(i + 1) - start_us(i)) * rank / count) / 1e6;
        rank -= count;
    }
    return NAN;
}

json_t *histogram_to_json(const Histogram *histogram)
{
    json_t *buckets = json_array();
    for (size_t i = 0; i < HISTOGRAM_BUCKETS; i++)
        if (histogram->counts[i])
            json_array_append_new(buckets, json_pack("[I, I]", (json_int_t)start_us(i + 1),
                                                     (json_int_t)histogram->counts[i]));
    return json_pack("{s:o, s:o}", "seconds", json_figure(histogram->seconds), "buckets", buckets);
}

Histogram histogram_from_json(const json_t *json)
{
    Histogram histogram = {.seconds = json_get_figure(json, "seconds")};
    size_t index;
    const json_t *bucket;
    json_array_foreach (json_object_get(json, "buckets"), index, bucket)
        histogram.counts[bucket_of(json_number_value(json_array_get(bucket, 0)) - 1)] +=
            (uint64_t)json_integer_value(json_array_get(bucket, 1));
    return histogram;
}
