/* Counts of durations, in buckets that are at most an eighth wide, from 1 µs to over two minutes.
 */
#pragma once

#include <stdint.h>

#include "common/json.h"

enum { HISTOGRAM_BUCKETS = 200 };

/* Starts as {0}. */
typedef struct {
    uint64_t counts[HISTOGRAM_BUCKETS];
    double seconds; /* of all together */
} Histogram;

void histogram_add(Histogram *histogram, double seconds);
/* What was added since `earlier`. */
Histogram histogram_since(const Histogram *histogram, const Histogram *earlier);

/* Both are in seconds, and NaN if it is empty. `share` is like 0.99. */
double histogram_mean(const Histogram *histogram);
double histogram_quantile(const Histogram *histogram, double share);

/* {seconds, buckets: [[the bucket's upper end in µs, its count], ...]}, without the empty ones. */
json_t *histogram_to_json(const Histogram *histogram);
Histogram histogram_from_json(const json_t *json);
