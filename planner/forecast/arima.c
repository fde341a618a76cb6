#include "planner/forecast/arima.h"

#include <gsl/gsl_multimin.h>
#include <math.h>

#include "common/memory.h"
#include "common/numbers.h"
#include "planner/forecast/series.h"
#include "planner/numeric.h"

enum { AR, MA, SEASONAL_MA, PARAMETERS };
enum { FEWEST_SEASONS = 3, MOST_HOURS = 8 * WEEK_HOURS, MOST_ITERATIONS = 60 };
/* Inside 1, the model is stationary and invertible. */
#define LARGEST_COEFFICIENT 0.98
/* Added before the logarithm, as a share of mean demand, so that idle hours do not dominate. */
#define OFFSET_SHARE 0.1

typedef struct {
    size_t count, season;
    const double *seen;      /* logarithms; NaN in a gap */
    double *levels, *shocks; /* the filter's state, with room for the forecast */
} Filter;

static double coefficient(const gsl_vector *position, size_t index)
{
    return LARGEST_COEFFICIENT * tanh(gsl_vector_get(position, index));
}

/* Runs to `end`. A gap, like the future, takes its prediction and has no shock. */
static double run_filter(const Filter *filter, const gsl_vector *position, size_t end)
{
    double ar = coefficient(position, AR), ma = coefficient(position, MA);
    double seasonal_ma = coefficient(position, SEASONAL_MA), squares = 0;
    double *levels = filter->levels, *shocks = filter->shocks, change = 0, echo = 0;
    for (size_t t = filter->season; t < end; t++) {
        size_t back = t - filter->season;
        double expected = levels[back] + ar * change + ma * shocks[t - 1] +
                          seasonal_ma * (shocks[back] + ma * echo);
        levels[t] = t < filter->count ? known_or(filter->seen[t], expected) : expected;
        shocks[t] = levels[t] - expected;
        change = levels[t] - levels[back];
        echo = shocks[back];
        squares += shocks[t] * shocks[t];
    }
    return squares;
}

static double sum_of_squares(const gsl_vector *position, void *filter)
{
    return run_filter(filter, position, ((const Filter *)filter)->count);
}

static void minimise(Filter *filter, gsl_vector *position)
{
    double step_sizes[PARAMETERS] = {0.5, 0.5, 0.5};
    gsl_vector_view steps = gsl_vector_view_array(step_sizes, PARAMETERS);
    gsl_multimin_function function = {sum_of_squares, PARAMETERS, filter};
    gsl_multimin_fminimizer *simplex =
        gsl_multimin_fminimizer_alloc(gsl_multimin_fminimizer_nmsimplex2, PARAMETERS);
    if (simplex && gsl_multimin_fminimizer_set(simplex, &function, position, &steps.vector) == 0) {
        for (int i = 0; i < MOST_ITERATIONS && gsl_multimin_fminimizer_size(simplex) > 0.03; i++)
            if (gsl_multimin_fminimizer_iterate(simplex) != 0)
                break;
        gsl_vector_memcpy(position, gsl_multimin_fminimizer_x(simplex));
    }
    gsl_multimin_fminimizer_free(simplex);
}

/* Starts from each hour's median, so that a gap or a burst in the first season does not echo. */
static void seed_first_season(const Filter *filter)
{
    double overall = mean(filter->seen, filter->count);
    for (size_t hour = 0; hour < filter->season; hour++) {
        double same[FEWEST_SEASONS];
        for (size_t i = 0; i < FEWEST_SEASONS; i++)
            same[i] = filter->seen[hour + i * filter->season];
        filter->levels[hour] = known_or(median(same, FEWEST_SEASONS), overall);
    }
}

void arima_forecast(const double *iops, size_t count, double *out, size_t horizon)
{
    numeric_prepare();
    iops += count - size_min(count, MOST_HOURS);
    count = size_min(count, MOST_HOURS);
    double offset = OFFSET_SHARE * mean(iops, count);
    for (size_t i = 0; i < horizon; i++)
        out[i] = NAN;
    if (count < FEWEST_SEASONS * DAY_HOURS || !(offset > 0))
        return;
    AUTO_FREE double *seen = NEW(double, count);
    AUTO_FREE double *levels = NEW(double, count + horizon);
    AUTO_FREE double *shocks = NEW(double, count + horizon);
    for (size_t i = 0; i < count; i++)
        seen[i] = log(iops[i] + offset);
    size_t season = count >= FEWEST_SEASONS * WEEK_HOURS ? WEEK_HOURS : DAY_HOURS;
    Filter filter = {count, season, seen, levels, shocks};
    seed_first_season(&filter);
    double values[PARAMETERS] = {[AR] = 0.7, [MA] = -0.1, [SEASONAL_MA] = -0.9};
    gsl_vector_view position = gsl_vector_view_array(values, PARAMETERS);
    minimise(&filter, &position.vector);
    run_filter(&filter, &position.vector, count + horizon);
    for (size_t i = 0; i < horizon; i++)
        out[i] = fmax(exp(levels[count + i]) - offset, 0);
}
