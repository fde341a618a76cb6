#include "planner/forecast/paths.h"

#include <math.h>

#include "common/numbers.h"
#include "common/random.h"
#include "planner/numeric.h"

#define OUTGROWN 0.8
#define LARGEST_DRIFT 0.3
enum { FEWEST_WEEKS = 3 };

/* The hour of the series that stands for `ahead`, that many weeks before the last. */
static size_t past_hour(const Paths *paths, size_t week, size_t ahead)
{
    return paths->series->count - (week + 1) * WEEK_HOURS + ahead % WEEK_HOURS;
}

static double past_at(const Paths *paths, size_t week, size_t ahead)
{
    size_t hour = past_hour(paths, week, ahead);
    return paths->series->iops[hour] * trend_at(&paths->trend, paths->series->count + ahead) /
           trend_at(&paths->trend, hour);
}

static double week_mean(const Paths *paths, size_t week, size_t hours)
{
    double iops[WEEK_HOURS];
    for (size_t ahead = 0; ahead < hours; ahead++)
        iops[ahead] = past_at(paths, week, ahead);
    return mean(iops, hours);
}

/* How far one week's level strays from the last one's, in logarithms. */
static double weekly_drift(const Paths *paths)
{
    double steps[MOST_PAST_WEEKS];
    for (size_t week = 0; week + 1 < paths->week_count; week++)
        steps[week] =
            fabs(log(week_mean(paths, week, WEEK_HOURS) / week_mean(paths, week + 1, WEEK_HOURS)));
    return fmin(known_or(median(steps, paths->week_count - 1), 0) / NORMAL_MEDIAN_MISS,
                LARGEST_DRIFT);
}

/*
 * The first paths are the weeks as they were. In the rest, each workload has a week of its own, a
 * little higher or lower. Bursts that have never met then do, or a plan would trust to their luck.
 */
Paths paths_make(const Series *series, const double *expected, size_t horizon,
                 unsigned long long seed)
{
    Paths paths = {.series = series,
                   .week_count = size_min(series->count / WEEK_HOURS, MOST_PAST_WEEKS)};
    if (paths.week_count < FEWEST_WEEKS)
        return (Paths){0};
    paths.trend = trend_find(series->iops, series->count);
    size_t hours = size_min(horizon, WEEK_HOURS);
    for (size_t week = 0; week < paths.week_count; week++)
        paths.is_outgrown[week] = week_mean(&paths, week, hours) < OUTGROWN * mean(expected, hours);
    Random random = {seed};
    double drift = weekly_drift(&paths);
    for (size_t path = 0; path < MOST_PATHS; path++) {
        bool is_drawn = path >= MOST_PAST_WEEKS;
        paths.weeks[path] = is_drawn ? random_below(&random, paths.week_count) : path;
        paths.levels[path] = !is_drawn  ? 1
                             : path % 2 ? 1 / paths.levels[path - 1]
                                        : exp(drift * random_normal(&random));
    }
    return paths;
}

double path_at(const Paths *paths, size_t path, size_t ahead, double expected)
{
    size_t week = (paths->weeks[path % MOST_PATHS] + ahead / WEEK_HOURS) % paths->week_count;
    double iops = known_or(past_at(paths, week, ahead), expected);
    return paths->levels[path % MOST_PATHS] *
           (paths->is_outgrown[week] ? fmax(iops, expected) : iops);
}
