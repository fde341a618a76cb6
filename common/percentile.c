#include "common/percentile.h"

#include <math.h>

#include "common/memory.h"
#include "common/numbers.h"

enum { FEWEST_SAMPLES = 5 };

const double sample_percentiles[SAMPLE_PERCENTILES] = {50, 95, 99, 99.9};

/* A simple queue's latency is exponential, and so a straight line in this. */
static double in_means(double percentile)
{
    return -log(1 - percentile / 100);
}

double sample_latency_at(const Sample *sample, double percentile, double tail_ratio)
{
    double below = NAN, below_ms = NAN;
    for (size_t i = 0; !isnan(percentile) && i < SAMPLE_PERCENTILES; i++) {
        double at = sample_percentiles[i], ms = sample->percentiles_ms[i];
        if (!(ms > 0))
            continue;
        if (at == percentile)
            return ms;
        if (at > percentile && !isnan(below))
            return below_ms +
                   (ms - below_ms) * (in_means(percentile) - below) / (in_means(at) - below);
        if (at < percentile) {
            below = in_means(at);
            below_ms = ms;
        }
    }
    return sample->latency_ms * tail_ratio;
}

double tail_ratio_of(SampleRun run, double percentile)
{
    if (isnan(percentile))
        return 1;
    AUTO_FREE double *ratios = NEW(double, run.count);
    for (size_t i = 0; i < run.count; i++) {
        const Sample *sample = &run.items[i];
        ratios[i] = sample_latency_is_sound(sample) && sample->latency_ms > 0
                        ? sample_latency_at(sample, percentile, NAN) / sample->latency_ms
                        : NAN;
    }
    return count_known(ratios, run.count) >= FEWEST_SAMPLES ? median(ratios, run.count)
                                                            : in_means(percentile);
}
