#include "planner/forecast/surprise.h"

#include <math.h>

#include "common/memory.h"
#include "common/numbers.h"
#include "planner/numeric.h"

enum { FEWEST_HOURS = 12 };
/* An hour of the day's own misses count this much against those of all hours. */
#define OWN_HOUR_SHARE 0.5
#define BAD_DAY 0.9 /* the quantile of its misses that says how unsure an hour is */
/* The blend was chosen on the very hours that it is measured on, which flatters it. */
#define HINDSIGHT 1.2
#define CLEARLY_BETTER 0.97
#define MOOD_CARRIED 0.45 /* a power: calm and wild weeks come in runs, but do not last */

static size_t hour_of_day(Time time)
{
    return (size_t)((time - time_floor(time, DAY)) / HOUR);
}

double surprise_scale(const Surprises *surprises, Time time, double expected)
{
    return (expected + surprises->floor_iops) * surprises->by_hour[hour_of_day(time)];
}

static void measure_sizes(Surprises *surprises, const Backtest *backtest)
{
    for (size_t i = 0; i < surprises->count; i++) {
        double expected = backtest->expected[i], miss = backtest->actual[i] - expected;
        double scale = surprise_scale(surprises, surprises->start + (Time)i * HOUR, expected);
        surprises->sizes[i] = scale > 0 ? miss / scale : 0 * miss;
    }
}

/* By a high quantile of the misses, which one great burst cannot move. */
static void learn_hours(Surprises *surprises)
{
    AUTO_FREE double *same = NEW(double, surprises->count);
    double typical[DAY_HOURS];
    for (size_t first = 0; first < DAY_HOURS; first++) {
        size_t found = 0;
        for (size_t i = first; i < surprises->count; i += DAY_HOURS)
            same[found++] = fabs(surprises->sizes[i]);
        typical[hour_of_day(surprises->start + (Time)first * HOUR)] =
            quantile(same, found, BAD_DAY);
    }
    double days = (double)surprises->count / DAY_HOURS, own = OWN_HOUR_SHARE * days / (days + 3);
    double sorted[DAY_HOURS];
    for (size_t hour = 0; hour < DAY_HOURS; hour++)
        sorted[hour] = typical[hour];
    double overall = fmax(median(sorted, DAY_HOURS), 0.01);
    for (size_t hour = 0; hour < DAY_HOURS; hour++)
        surprises->by_hour[hour] = 1 - own + own * known_or(typical[hour] / overall, 1);
}

/* How much wilder than usual the coming days should be, by the last week's misses. */
static double mood_of(const Surprises *surprises)
{
    size_t count = surprises->count;
    if (count < 2 * WEEK_HOURS)
        return 1;
    AUTO_FREE double *misses = NEW(double, count);
    for (size_t i = 0; i < count; i++)
        misses[i] = fabs(surprises->sizes[i]);
    double lately = quantile(misses + count - WEEK_HOURS, WEEK_HOURS, BAD_DAY);
    return pow(clamp(known_or(lately / quantile(misses, count, BAD_DAY), 1), 0.2, 4), MOOD_CARRIED);
}

static void measure_percentiles(Surprises *surprises, size_t step_hours)
{
    size_t width = size_max(size_min(step_hours, surprises->count / 2), 1);
    size_t count = surprises->count - width + 1;
    AUTO_FREE double *means = NEW(double, count);
    for (size_t i = 0; i < count; i++)
        means[i] = mean(surprises->sizes + i, width);
    count = sort_known(means, count);
    /* Bursts make a long step's median more than the mean of its hours' medians. */
    surprises->middle = width > 1 ? sorted_quantile(means, count, 0.5) : 0;
    double middle = surprises->middle, reach = HINDSIGHT * mood_of(surprises);
    surprises->low = middle + reach * fmin(sorted_quantile(means, count, 0.05) - middle, 0);
    surprises->high = middle + reach * fmax(sorted_quantile(means, count, 0.95) - middle, 0);
}

static void measure_errors(Surprises *surprises, const Backtest *backtest)
{
    size_t days = surprises->count / DAY_HOURS;
    AUTO_FREE double *daily = NEW(double, days);
    double missed = 0, total = 0;
    for (size_t day = 0; day < days; day++) {
        double actual = 0, expected = 0;
        for (size_t i = day * DAY_HOURS; i < (day + 1) * DAY_HOURS; i++) {
            if (isnan(backtest->actual[i] + backtest->expected[i]))
                continue;
            actual += backtest->actual[i];
            expected += backtest->expected[i];
            missed += fabs(backtest->actual[i] - backtest->expected[i]);
        }
        daily[day] = actual + expected > 0 ? fabs(actual - expected) / fmax(actual, expected) : NAN;
        total += actual;
    }
    surprises->error = total > 0 ? missed / total : 0;
    surprises->daily_sigma = fmin(known_or(median(daily, days), 0) / NORMAL_MEDIAN_MISS, 1);
}

/* What a 90% interval costs in width and in misses: Winkler's score. */
static double interval_score(const Surprises *surprises, const Backtest *backtest)
{
    AUTO_FREE double *sorted = copy_items(surprises->sizes, surprises->count, sizeof *sorted);
    size_t known = sort_known(sorted, surprises->count);
    double low = sorted_quantile(sorted, known, 0.05), high = sorted_quantile(sorted, known, 0.95);
    double score = 0;
    for (size_t i = 0; i < surprises->count; i++) {
        double size = surprises->sizes[i], outside = fmax(size - high, 0) + fmax(low - size, 0);
        if (!isnan(size))
            score +=
                (high - low + 20 * outside) *
                surprise_scale(surprises, surprises->start + (Time)i * HOUR, backtest->expected[i]);
    }
    return score;
}

/* Noise grows with demand, and bursts do not. Each workload gets the mix that fits it. */
static void choose_floor(Surprises *surprises, const Backtest *backtest)
{
    static const double shares[] = {8, 2, 0.5, 0.1}; /* of mean demand */
    double level = mean(backtest->actual, backtest->count), least = INFINITY, best = 0;
    for (size_t hour = 0; hour < DAY_HOURS; hour++)
        surprises->by_hour[hour] = 1;
    for (size_t i = 0; i < COUNT_OF(shares); i++) {
        surprises->floor_iops = shares[i] * level;
        measure_sizes(surprises, backtest);
        double score = interval_score(surprises, backtest);
        if (score < CLEARLY_BETTER * least) {
            least = score;
            best = surprises->floor_iops;
        }
    }
    surprises->floor_iops = best;
}

Surprises surprises_measure(const Series *series, const Backtest *backtest, size_t step_hours)
{
    size_t count = backtest->count, known = 0;
    for (size_t i = 0; i < count; i++)
        known += isnan(backtest->actual[i] + backtest->expected[i]) ? 0 : 1;
    if (known < FEWEST_HOURS)
        return (Surprises){0};
    Surprises surprises = {.count = count,
                           .start = series->start + (Time)(series->count - count) * HOUR,
                           .sizes = NEW(double, count)};
    choose_floor(&surprises, backtest);
    measure_sizes(&surprises, backtest);
    learn_hours(&surprises);
    measure_sizes(&surprises, backtest);
    measure_percentiles(&surprises, step_hours);
    measure_errors(&surprises, backtest);
    return surprises;
}

double surprise_replayed(const Surprises *surprises, Time time, size_t path)
{
    /* The hours tried are whole weeks, or whole days, so wrapping keeps the hour of the day. */
    Time length = (Time)surprises->count * HOUR;
    Time shifted = time - surprises->start - (Time)(path + 1) * (length % WEEK ? DAY : WEEK);
    return known_or(surprises->sizes[(shifted - time_floor(shifted, length)) / HOUR], 0);
}

void surprises_free(Surprises *surprises)
{
    free(surprises->sizes);
    *surprises = (Surprises){0};
}
