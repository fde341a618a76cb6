#include "planner/forecast/trend.h"

#include <math.h>

#include "common/memory.h"
#include "common/numbers.h"
#include "planner/forecast/series.h"

enum { MOST_DAYS = 84, FEWEST_DAYS = 5, WEEK_DAYS = 7, FEWEST_HOURS_IN_A_DAY = 18 };
/* Of the comparisons of one day with a later one, this share must agree on the direction. */
#define AGREEMENT 0.8
/* A trend is extended this many times the length of the history that showed it. */
#define REACH 6.0
#define LOWEST_LEVEL 0.1

/* Oldest first; the last day ends where history does. */
static size_t daily_means(const double *iops, size_t count, double *days)
{
    size_t day_count = size_min(count / DAY_HOURS, MOST_DAYS);
    for (size_t day = 0; day < day_count; day++) {
        const double *hours = iops + count - (day_count - day) * DAY_HOURS;
        size_t known = count_known(hours, DAY_HOURS);
        days[day] = known >= FEWEST_HOURS_IN_A_DAY ? mean(hours, DAY_HOURS) : NAN;
    }
    return day_count;
}

/* Growth is a share of each day's own level, so a busy weekday's slope must not stand for all. */
static void even_out_weekdays(double *days, size_t count)
{
    double overall = mean(days, count);
    for (size_t weekday = 0; weekday < WEEK_DAYS; weekday++) {
        double same[MOST_DAYS / WEEK_DAYS];
        size_t found = 0;
        for (size_t day = weekday; day < count; day += WEEK_DAYS)
            same[found++] = days[day];
        double usual = mean(same, found);
        for (size_t day = weekday; day < count; day += WEEK_DAYS)
            days[day] = usual > 0 ? days[day] * overall / usual : NAN;
    }
}

/* Theil and Sen's median of slopes, between days `lag` apart or a multiple of it, up to `reach`. */
static double median_slope(const double *days, size_t count, size_t lag, size_t reach,
                           double *agreement)
{
    AUTO_FREE double *slopes = NEW(double, (count * count));
    size_t found = 0, agreeing = 0;
    for (size_t early = 0; early < count; early++)
        for (size_t late = early + lag; late < count && late <= early + reach; late += lag)
            slopes[found++] = (days[late] - days[early]) / (double)(late - early);
    found = sort_known(slopes, found);
    double slope = sorted_quantile(slopes, found, 0.5);
    for (size_t i = 0; i < found; i++)
        agreeing += slopes[i] * slope > 0;
    *agreement = found >= FEWEST_DAYS ? (double)agreeing / (double)found : 0;
    return slope;
}

/* The level at the end of history, over the weekly rhythm. */
static double final_level(const double *days, size_t count, double slope)
{
    double levels[2 * WEEK_DAYS];
    size_t used = size_min(count, COUNT_OF(levels));
    for (size_t back = 0; back < used; back++)
        levels[back] = days[count - 1 - back] + slope * ((double)back + 0.5);
    return mean(levels, used);
}

Trend trend_find(const double *iops, size_t count)
{
    double days[MOST_DAYS] = {0}, agreement, near_agreement;
    size_t day_count = daily_means(iops, count, days);
    /* Comparing like weekdays keeps weekends out of it. */
    size_t lag = day_count >= 2 * WEEK_DAYS ? WEEK_DAYS : 1;
    if (lag == WEEK_DAYS)
        even_out_weekdays(days, day_count);
    double slope = median_slope(days, day_count, lag, day_count, &agreement);
    /* A step shows between distant days, and not between most near ones. */
    double near_slope = median_slope(days, day_count, lag, 2 * lag, &near_agreement);
    double level = final_level(days, day_count, slope);
    double needed = day_count >= 4 * WEEK_DAYS ? AGREEMENT : (1 + AGREEMENT) / 2;
    if (agreement < needed || !(near_slope / slope > 0.5) || !(level > 0))
        return (Trend){0};
    /* A few days cannot tell growth from the course of a week, so go only as far again. */
    double reach = (lag == WEEK_DAYS ? REACH : 1) * (double)(day_count * DAY_HOURS);
    return (Trend){slope / level / DAY_HOURS, (double)count, (double)count + reach};
}

double trend_at(const Trend *trend, size_t hour)
{
    return fmax(1 + trend->slope * (fmin((double)hour + 0.5, trend->last) - trend->end),
                LOWEST_LEVEL);
}
