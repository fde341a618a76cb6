#include "planner/sketch/kinship.h"

#include <math.h>

#include "common/memory.h"
#include "common/numbers.h"

#define LEAST_CORRELATION 0.8
/* In logarithms. Those who wait in one long queue wait as long, however steady it is. */
#define SAME_LATENCY 0.05
#define LONG_QUEUE 4.0
/* Every pair is compared, so a large site has fewer moments. */
enum { FEWEST_MOMENTS = 8, MOST_MOMENTS = 2000, MOST_COMPARISONS = 100 * 1000 * 1000 };

/* A run's figures at each moment, as logarithms. */
typedef struct {
    double *latency, *queue;
    double usual_queue;
} Trace;

/* Pearson's, where both are known; NaN if that is too seldom. */
static double correlation(const double *a, const double *b, size_t count)
{
    double n = 0, sum_a = 0, sum_b = 0, aa = 0, bb = 0, ab = 0;
    for (size_t i = 0; i < count; i++) {
        if (isnan(a[i] + b[i]))
            continue;
        n++;
        sum_a += a[i];
        sum_b += b[i];
        aa += a[i] * a[i];
        bb += b[i] * b[i];
        ab += a[i] * b[i];
    }
    double spread_a = aa - sum_a * sum_a / n, spread_b = bb - sum_b * sum_b / n;
    return n >= FEWEST_MOMENTS && fmin(spread_a, spread_b) > 1e-6
               ? (ab - sum_a * sum_b / n) / sqrt(spread_a * spread_b)
               : NAN;
}

/* Twin disks under the same load wait as long too, but then their queues are alike. */
static bool wait_in_one_queue(const Trace *a, const Trace *b, size_t count)
{
    size_t known = 0, alike = 0;
    for (size_t i = 0; i < count; i++) {
        known += isnan(a->latency[i] - b->latency[i]) ? 0 : 1;
        alike += fabs(a->latency[i] - b->latency[i]) < SAME_LATENCY;
    }
    return known >= FEWEST_MOMENTS && 2 * alike > known &&
           fmax(a->usual_queue, b->usual_queue) >= log1p(LONG_QUEUE) &&
           fabs(a->usual_queue - b->usual_queue) >= log(2);
}

/* One that is idle part of the time has no latency then, and its queue must speak for it. */
static bool move_together(const Trace *a, const Trace *b, size_t count)
{
    return correlation(a->latency, b->latency, count) >= LEAST_CORRELATION ||
           correlation(a->latency, b->queue, count) >= LEAST_CORRELATION ||
           correlation(a->queue, b->latency, count) >= LEAST_CORRELATION ||
           wait_in_one_queue(a, b, count);
}

static void fill_trace(const Moments *moments, size_t run, Trace *trace)
{
    for (size_t at = 0; at < moments->count; at++) {
        const Sample *sample = moment_sample(moments, at, run);
        trace->latency[at] = log(served_latency(sample));
        trace->queue[at] = !sample            ? NAN
                           : sample->iops > 0 ? log1p(sample->iops * served_latency(sample))
                                              : 0;
    }
    trace->usual_queue = mean(trace->queue, moments->count);
}

static void join(size_t *firsts, size_t count, size_t a, size_t b)
{
    size_t kept = size_min(firsts[a], firsts[b]), lost = size_max(firsts[a], firsts[b]);
    for (size_t i = 0; i < count; i++)
        firsts[i] = firsts[i] == lost ? kept : firsts[i];
}

size_t *kinship_find(const SampleRun *runs, size_t count)
{
    size_t affordable = size_min(MOST_COMPARISONS / size_max(count * count, 1), MOST_MOMENTS);
    AUTO(moments_free) Moments moments = moments_of(runs, count, affordable);
    AUTO_FREE double *figures = NEW(double, (2 * count * moments.count));
    AUTO_FREE Trace *traces = NEW(Trace, count);
    size_t *firsts = NEW(size_t, count);
    for (size_t i = 0; i < count; i++) {
        firsts[i] = i;
        traces[i].latency = figures + 2 * i * moments.count;
        traces[i].queue = traces[i].latency + moments.count;
        fill_trace(&moments, i, &traces[i]);
    }
    for (size_t b = 1; b < count && moments.count >= FEWEST_MOMENTS; b++)
        for (size_t a = 0; a < b; a++)
            if (firsts[a] != firsts[b] && move_together(&traces[a], &traces[b], moments.count))
                join(firsts, count, a, b);
    return firsts;
}
