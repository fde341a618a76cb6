#include "planner/model/timeline.h"

#include <math.h>

#include "common/memory.h"
#include "common/numbers.h"

/* An interval still counts if the absent workloads usually make no more than this of the load. */
#define NEGLIGIBLE_SHARE 0.05
enum { GAPS_SEEN = 500 };

void timeline_add(Timeline *timeline, WorkloadModel *model, SampleRun run, const Sample *sample,
                  double elsewhere_s)
{
    if (isnan(sample->iops))
        return;
    if (!timeline->sharer_count || timeline->sharers[timeline->sharer_count - 1].model != model)
        PUSH(timeline->sharers, timeline->sharer_count,
             (Sharer){.model = model, .run = run, .first = sample->time});
    Sharer *sharer = &timeline->sharers[timeline->sharer_count - 1];
    sharer->last = sample->time;
    sharer->total_iops += sample->iops;
    sharer->crossings++;
    PUSH(timeline->crossings, timeline->crossing_count,
         (Crossing){sample, timeline->sharer_count - 1, elsewhere_s, 1});
}

static int compare_crossings(const void *left, const void *right, void *width)
{
    const Crossing *a = left, *b = right;
    Time a_time = time_floor(a->sample->time, *(Time *)width);
    Time b_time = time_floor(b->sample->time, *(Time *)width);
    if (a_time != b_time)
        return a_time < b_time ? -1 : 1;
    if (a->sharer != b->sharer)
        return a->sharer < b->sharer ? -1 : 1;
    return (a->sample > b->sample) - (a->sample < b->sample);
}

/* `cursor` only moves forward, as the intervals do. */
static bool was_measured(const Sharer *sharer, size_t *cursor, Time start, Time end)
{
    const SampleRun *run = &sharer->run;
    while (*cursor < run->count &&
           (run->items[*cursor].time < start || isnan(run->items[*cursor].iops)))
        ++*cursor;
    return *cursor < run->count && run->items[*cursor].time < end;
}

/* A missing row is unknown load, not none. A row on another pool is none here. */
static bool is_complete(const Timeline *timeline, size_t *cursors, Time time)
{
    double usual = 0, missing = 0;
    for (size_t i = 0; i < timeline->sharer_count; i++) {
        const Sharer *sharer = &timeline->sharers[i];
        if (sharer->last < time || sharer->first >= time + timeline->width)
            continue;
        double iops = sharer->total_iops / (double)sharer->crossings;
        usual += iops;
        missing += was_measured(sharer, &cursors[i], time, time + timeline->width) ? 0 : iops;
    }
    return missing <= NEGLIGIBLE_SHARE * usual;
}

static void share_weight(Crossing *crossings, size_t count)
{
    for (size_t first = 0, end = 0; first < count; first = end) {
        while (end < count && crossings[end].sharer == crossings[first].sharer)
            end++;
        for (size_t i = first; i < end; i++)
            crossings[i].weight = 1 / (double)(end - first);
    }
}

/* Where many rows are missing, the usual gap is two intervals, and would blend two loads in one. */
static Time interval_of(SampleRun run)
{
    Time usual = sample_run_interval(run), longest_short = 0;
    size_t short_gaps = 0, gaps = 0;
    for (size_t i = run.count; i > 1 && gaps < GAPS_SEEN; i--, gaps++) {
        Time gap = run.items[i - 1].time - run.items[i - 2].time;
        short_gaps += 2 * gap <= usual;
        longest_short = 2 * gap <= usual ? time_max(longest_short, gap) : longest_short;
    }
    return 4 * short_gaps > gaps ? longest_short : usual;
}

void timeline_close(Timeline *timeline, SampleRun own)
{
    Time width = time_max(interval_of(own), 1);
    for (size_t i = 0; i < timeline->sharer_count; i++)
        if (timeline->sharers[i].crossings > 2)
            width = time_max(width, interval_of(timeline->sharers[i].run));
    timeline->width = width;
    Crossing *crossings = timeline->crossings;
    size_t count = timeline->crossing_count;
    if (count)
        qsort_r(crossings, count, sizeof *crossings, compare_crossings, &width);
    AUTO_FREE size_t *cursors = NEW(size_t, timeline->sharer_count);
    for (size_t next = 0, next_own = 0; next < count || next_own < own.count;) {
        Time first = time_min(next < count ? crossings[next].sample->time : END_OF_TIME,
                              next_own < own.count ? own.items[next_own].time : END_OF_TIME);
        Interval interval = {.time = time_floor(first, width)};
        for (; next < count && crossings[next].sample->time < interval.time + width; next++)
            interval.crossings = &crossings[next - interval.crossing_count++];
        for (; next_own < own.count && own.items[next_own].time < interval.time + width; next_own++)
            interval.own.items = &own.items[next_own - interval.own.count++];
        share_weight(interval.crossings, interval.crossing_count);
        interval.complete =
            interval.crossing_count && is_complete(timeline, cursors, interval.time);
        PUSH(timeline->intervals, timeline->interval_count, interval);
    }
}

double interval_own(const Interval *interval, size_t offset)
{
    double sum = 0, known = 0;
    for (size_t i = 0; i < interval->own.count; i++) {
        double figure = sample_get(&interval->own.items[i], &(SampleField){.offset = offset});
        sum += known_or(figure, 0);
        known += !isnan(figure);
    }
    return known > 0 ? sum / known : NAN;
}

void timeline_free(Timeline *timeline)
{
    free(timeline->sharers);
    free(timeline->crossings);
    free(timeline->intervals);
    *timeline = (Timeline){0};
}
