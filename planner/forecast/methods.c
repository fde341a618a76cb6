#include "planner/forecast/methods.h"

#include <math.h>

#include "common/memory.h"
#include "common/numbers.h"
#include "planner/forecast/arima.h"
#include "planner/forecast/series.h"
#include "planner/forecast/trend.h"

enum { MOST_SEASONS = 14 };

/* A profile repeats, for each hour of its season, the median of that hour in recent seasons. */
static const struct {
    const char *name;
    size_t season, seasons; /* a season of 0 is ARIMA */
} methods[METHOD_COUNT] = {
    {"weekly profile", WEEK_HOURS, 4},
    {"long weekly profile", WEEK_HOURS, 8},
    {"last week", WEEK_HOURS, 1},
    {"daily profile", DAY_HOURS, MOST_SEASONS},
    {"recent daily profile", DAY_HOURS, 7},
    {"last days", DAY_HOURS, 3},
    {"ARIMA", 0, 0},
};

const char *method_name(size_t method)
{
    return methods[method].name;
}

/* Gaps are passed over, so it reaches further back for them. */
static double profile_at(const double *iops, size_t count, size_t ahead, size_t season,
                         size_t seasons)
{
    double same[MOST_SEASONS];
    size_t found = 0;
    for (size_t back = season - ahead; back <= count && found < seasons; back += season)
        if (!isnan(iops[count - back]))
            same[found++] = iops[count - back];
    return median(same, found);
}

static void profile_forecast(const double *iops, size_t count, size_t method, double *out,
                             size_t horizon)
{
    size_t season = methods[method].season;
    for (size_t ahead = 0; ahead < horizon; ahead++)
        out[ahead] = ahead >= season ? out[ahead - season]
                     : count < season
                         ? NAN
                         : profile_at(iops, count, ahead, season, methods[method].seasons);
}

double methods_forecast(const double *iops, size_t count, double *rows, size_t horizon)
{
    Trend trend = trend_find(iops, count);
    AUTO_FREE double *level = NEW(double, count);
    for (size_t hour = 0; hour < count; hour++)
        level[hour] = iops[hour] / trend_at(&trend, hour);
    for (size_t method = 0; method < METHOD_COUNT; method++) {
        double *row = rows + method * horizon;
        if (methods[method].season)
            profile_forecast(level, count, method, row, horizon);
        else
            arima_forecast(level, count, row, horizon);
        for (size_t ahead = 0; ahead < horizon; ahead++)
            row[ahead] *= trend_at(&trend, count + ahead);
    }
    return trend.slope * DAY_HOURS;
}
