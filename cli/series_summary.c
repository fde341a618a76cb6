#include "cli/series_summary.h"

#include <math.h>

#include "common/memory.h"
#include "common/numbers.h"
#include "common/random.h"

/* Of more latencies than this, the median is that of so many, drawn evenly from them all. */
enum { MOST_LATENCIES = 1 << 15 };

typedef struct {
    const Names *names;
    json_t *summaries;
    Sample last;
    Time first;
    size_t count, rates, latencies;
    double iops_sum, *kept;
    Random random;
} Summary;

/* Hoare's selection: sorting them would take longer than reading them did. */
static double nth_smallest(double *values, size_t count, ptrdiff_t nth)
{
    for (ptrdiff_t low = 0, high = (ptrdiff_t)count - 1; low < high;) {
        double pivot = values[nth];
        ptrdiff_t left = low, right = high;
        while (left <= right) {
            while (values[left] < pivot)
                left++;
            while (values[right] > pivot)
                right--;
            if (left <= right) {
                double value = values[left];
                values[left++] = values[right];
                values[right--] = value;
            }
        }
        low = right < nth ? left : low;
        high = nth < left ? right : high;
    }
    return values[nth];
}

static double middle_of(double *values, size_t count)
{
    if (!count)
        return NAN;
    double lower = nth_smallest(values, count, (ptrdiff_t)(count - 1) / 2);
    return lower + (nth_smallest(values, count, (ptrdiff_t)count / 2) - lower) / 2;
}

static void end_series(Summary *summary)
{
    const Sample *last = &summary->last;
    char *const *names = summary->names->text;
    double latency_ms = middle_of(summary->kept, size_min(summary->latencies, MOST_LATENCIES));
    json_array_append_new(summary->summaries,
                          json_pack("{s:s, s:s?, s:I, s:o, s:o, s:o, s:o}",
                                    last->is_component ? "component" : "workload",
                                    names[last->subject], "pool",
                                    last->pool == NO_NAME ? NULL : names[last->pool], "samples",
                                    (json_int_t)summary->count, "first", json_time(summary->first),
                                    "last", json_time(last->time), "mean_iops",
                                    json_figure(summary->iops_sum / (double)summary->rates),
                                    "median_latency_ms", json_figure(latency_ms)));
    summary->count = summary->rates = summary->latencies = 0;
    summary->iops_sum = 0;
}

static bool add_sample(void *context, const Sample *sample, Error *error)
{
    (void)error;
    Summary *summary = context;
    if (summary->count && (sample->subject != summary->last.subject ||
                           sample->is_component != summary->last.is_component))
        end_series(summary);
    if (!summary->count++)
        summary->first = sample->time;
    summary->last = *sample;
    if (!isnan(sample->iops))
        summary->rates++, summary->iops_sum += sample->iops;
    if (isnan(sample->latency_ms))
        return true;
    size_t place = summary->latencies++;
    if (place >= MOST_LATENCIES)
        place = random_below(&summary->random, summary->latencies);
    if (place < MOST_LATENCIES)
        summary->kept[place] = sample->latency_ms;
    return true;
}

json_t *series_summaries(Import *import, Error *error)
{
    AUTO_JSON json_t *summaries = json_array();
    AUTO_FREE double *kept = NEW(double, MOST_LATENCIES);
    Summary summary = {.names = &import->names, .summaries = summaries, .kept = kept};
    if (!import_each(import, add_sample, &summary, error))
        return NULL;
    if (summary.count)
        end_series(&summary);
    return json_incref(summaries);
}
