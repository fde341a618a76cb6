#include "planner/model/change.h"

#include "common/memory.h"
#include "common/numbers.h"

#define LEAST_SHIFT 0.26 /* in logarithms: 30% */
#define DEVIATIONS 3.0   /* of the misses on either side, by which the two must differ */
enum { FEWEST_ON_A_SIDE = 30 };

/* Where the misses before and after differ most surely. A wild one counts as no more than a large
 * one. */
static size_t likeliest_split(const double *misses, size_t count)
{
    AUTO_FREE double *sorted = copy_items(misses, count, sizeof *misses);
    AUTO_FREE double *pulls = NEW(double, count);
    double middle = median(sorted, count), sum = 0, best = 0;
    for (size_t i = 0; i < count; i++)
        pulls[i] = clamp(misses[i] - middle, -2 * LEAST_SHIFT, 2 * LEAST_SHIFT);
    double usual = mean(pulls, count);
    size_t split = 0;
    for (size_t since = 1; since + FEWEST_ON_A_SIDE <= count; since++) {
        sum += pulls[since - 1] - usual;
        double strength = fabs(sum) / sqrt((double)since * (double)(count - since));
        split = strength > best ? since : split;
        best = fmax(best, strength);
    }
    return split;
}

typedef struct {
    double middle, spread;
} Level;

static Level level_of(const double *misses, size_t count)
{
    AUTO_FREE double *own = copy_items(misses, count, sizeof *misses);
    double middle = median(own, count);
    for (size_t i = 0; i < count; i++)
        own[i] = fabs(own[i] - middle);
    return (Level){middle, median(own, count)};
}

/* A slow night is no change, since such a night has come before. */
static bool came_before(const double *misses, size_t count, size_t since, double halfway,
                        double side)
{
    size_t beyond = 0;
    for (size_t i = since; i < count; i++) {
        beyond += side * (misses[i] - halfway) > 0;
        beyond -= i >= 2 * since && side * (misses[i - since] - halfway) > 0;
        if (i + 1 >= 2 * since && 4 * beyond > 3 * since)
            return true;
    }
    return false;
}

Shift shift_find(const Fit *fit, const Observation *observations, size_t count)
{
    AUTO_FREE double *misses = NEW(double, count);
    for (size_t i = 0; i < count; i++)
        misses[i] = log(observations[i].latency_s / fit_latency(fit, &observations[i]));
    size_t since = likeliest_split(misses, count);
    if (since < FEWEST_ON_A_SIDE)
        return (Shift){0};
    Level after = level_of(misses, since), before = level_of(misses + since, count - since);
    double shift = after.middle - before.middle, halfway = before.middle + shift / 2;
    bool is_clear = fabs(shift) > fmax(LEAST_SHIFT, DEVIATIONS * fmin(after.spread, before.spread));
    bool lasts = shift * (level_of(misses, FEWEST_ON_A_SIDE).middle - halfway) > 0;
    return is_clear && lasts && !came_before(misses, count, since, halfway, shift)
               ? (Shift){since, exp(shift)}
               : (Shift){0};
}
