#include "planner/forecast/series.h"

#include <math.h>

#include "common/memory.h"
#include "common/numbers.h"

enum { LONGEST_HISTORY = 26 * WEEK, SHAPE_DAYS = 14, FEWEST_SHAPE_DAYS = 3, COMPARED_DAYS = 28 };
/* With nothing to compare with, demand behind a binding limit is taken as this much more. */
#define HIDDEN_DEMAND 1.25

typedef struct {
    double requests, seconds, throttled_seconds;
} Bin;

/* An hourly row's burst is in its own five minutes, and the rest of the hour is that much lower. */
static double rate_at(const Sample *sample, Time at)
{
    enum { OTHER_SLICES = HOUR / SLICE - 1 };
    bool is_burst = at - sample->time == sample->burst_minute * MINUTE;
    return is_burst ? sample->iops + sample->burst_iops
                    : fmax(sample->iops - (double)sample->burst_iops / OTHER_SLICES, 0);
}

/* Spreads each sample over the bins that its interval covers. */
static Bin *fill_bins(SampleRun run, Time start, Time width, size_t count)
{
    Bin *bins = NEW(Bin, count);
    for (size_t i = 0; i < run.count; i++) {
        const Sample *sample = &run.items[i];
        if (isnan(sample->iops) || sample->time + WEEK < start)
            continue;
        Time end = time_min(sample->time + sample_run_span(run, i), start + (Time)count * width);
        for (Time at = time_max(sample->time, start), next; at < end; at = next) {
            Bin *bin = &bins[(at - start) / width];
            next = time_min(start + time_floor(at - start, width) + width, end);
            bin->requests +=
                (width == SLICE ? rate_at(sample, at) : sample->iops) * (double)(next - at);
            bin->seconds += (double)(next - at);
            bin->throttled_seconds += sample_is_throttled(sample) ? (double)(next - at) : 0;
        }
    }
    return bins;
}

static double rate_of(const Bin *bin)
{
    return bin->seconds > 0 ? bin->requests / bin->seconds : NAN;
}

/* A throttled hour is a lower bound: take the free hours at that time of day that exceeded it. */
static double likely_demand(const Bin *bins, size_t count, size_t hour)
{
    double seen = rate_of(&bins[hour]), above[2 * COMPARED_DAYS + 1];
    size_t reach = COMPARED_DAYS * DAY_HOURS, found = 0;
    for (size_t other = hour > reach ? hour - reach : hour % DAY_HOURS;
         other < count && other <= hour + reach; other += DAY_HOURS)
        if (bins[other].throttled_seconds == 0 && rate_of(&bins[other]) > seen)
            above[found++] = rate_of(&bins[other]);
    double share = bins[hour].throttled_seconds / bins[hour].seconds;
    return found ? median(above, found) : seen * (1 + share * (HIDDEN_DEMAND - 1));
}

static void learn_shape(SampleRun run, Series *series)
{
    enum { PER_HOUR = HOUR / SLICE };
    Time start = time_ceil(series->start + (Time)series->count * HOUR, DAY) - SHAPE_DAYS * DAY;
    AUTO_FREE Bin *slices = fill_bins(run, start, SLICE, (SHAPE_DAYS * DAY_SLICES));
    for (size_t first = 0; first < DAY_SLICES; first += PER_HOUR) {
        double usual[PER_HOUR];
        for (size_t i = 0; i < PER_HOUR; i++) {
            double days[SHAPE_DAYS];
            for (size_t day = 0; day < SHAPE_DAYS; day++)
                days[day] = rate_of(&slices[day * DAY_SLICES + first + i]);
            size_t known = sort_known(days, SHAPE_DAYS);
            usual[i] = known >= FEWEST_SHAPE_DAYS ? sorted_quantile(days, known, 0.5) : NAN;
        }
        double level = mean(usual, PER_HOUR);
        for (size_t i = 0; i < PER_HOUR; i++)
            series->shape[first + i] = level > 0 ? known_or(usual[i] / level, 1) : 1;
    }
}

static double relative_spread(SampleRun run)
{
    double sum = 0, squares = 0, known = 0;
    for (size_t i = 0; i < run.count; i++) {
        double iops = known_or(run.items[i].iops, 0);
        sum += iops;
        squares += iops * iops;
        known += !isnan(run.items[i].iops);
    }
    return sum > 0 ? sqrt(fmax(squares * known / (sum * sum) - 1, 0)) : 0;
}

static SampleRun usable_part(SampleRun run, Time end)
{
    while (run.count &&
           (run.items[run.count - 1].time >= end || isnan(run.items[run.count - 1].iops)))
        run.count--;
    while (run.count && (isnan(run.items->iops) ||
                         run.items[run.count - 1].time - run.items->time > LONGEST_HISTORY))
        run = (SampleRun){run.items + 1, run.count - 1};
    return run;
}

Series series_from_samples(SampleRun samples, Time end)
{
    SampleRun run = usable_part(samples, end);
    if (!run.count)
        return (Series){0};
    Time last = time_min(run.items[run.count - 1].time + sample_run_span(run, run.count - 1), end);
    Series series = {.start = time_floor(run.items->time, HOUR), .spread = relative_spread(run)};
    series.count = (size_t)((time_ceil(last, HOUR) - series.start) / HOUR);
    series.iops = NEW(double, series.count);
    AUTO_FREE Bin *bins = fill_bins(run, series.start, HOUR, series.count);
    for (size_t hour = 0; hour < series.count; hour++) {
        series.covered += (Time)bins[hour].seconds;
        series.iops[hour] = bins[hour].throttled_seconds > 0
                                ? likely_demand(bins, series.count, hour)
                                : rate_of(&bins[hour]);
    }
    learn_shape(run, &series);
    return series;
}

void series_free(Series *series)
{
    free(series->iops);
    *series = (Series){0};
}
