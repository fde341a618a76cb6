#include "planner/forecast/space.h"

#include <math.h>

#include "common/numbers.h"

enum { MOST_DAYS = 56, FEWEST_DAYS = 4, RECENT_DAYS = 7 };

/* A day's highest use, since it is the peak that must fit. */
typedef struct {
    Time time;
    double bytes;
} Peak;

/* Newest first. */
static size_t daily_peaks(SampleRun history, Time start, Peak *peaks)
{
    size_t count = 0;
    for (size_t i = history.count; i > 0; i--) {
        const Sample *sample = &history.items[i - 1];
        if (sample->time >= start || isnan(sample->used_bytes))
            continue;
        if (!count || time_floor(sample->time, DAY) != time_floor(peaks[count - 1].time, DAY)) {
            if (count == MOST_DAYS)
                break;
            peaks[count++] = (Peak){sample->time, sample->used_bytes};
        } else if (sample->used_bytes > peaks[count - 1].bytes) {
            peaks[count - 1] = (Peak){sample->time, sample->used_bytes};
        }
    }
    return count;
}

/* The median slope between days up to a week apart, so that one import or clean-up is no trend. */
static double usual_slope(const Peak *peaks, size_t count)
{
    double slopes[MOST_DAYS];
    size_t found = 0, lag = size_min(size_max(count / 4, 1), RECENT_DAYS);
    for (size_t late = 0; count >= FEWEST_DAYS && late + lag < count; late++)
        slopes[found++] = (peaks[late].bytes - peaks[late + lag].bytes) /
                          (double)(peaks[late].time - peaks[late + lag].time);
    return fmax(known_or(median(slopes, found), 0), 0);
}

SpaceTrend space_forecast(SampleRun history, Time start)
{
    Peak peaks[MOST_DAYS];
    size_t count = daily_peaks(history, start, peaks);
    SpaceTrend trend = {0, usual_slope(peaks, count)};
    /* The last day may be a part of one, so the day before counts too. */
    for (size_t i = 0; i < size_min(count, 2); i++)
        trend.bytes = fmax(trend.bytes, peaks[i].bytes + trend.bytes_per_second *
                                                             (double)(start - peaks[i].time));
    return trend;
}
