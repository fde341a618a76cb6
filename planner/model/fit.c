#include "planner/model/fit.h"

#include <gsl/gsl_multifit_nlinear.h>

#include "common/memory.h"
#include "common/numbers.h"
#include "planner/numeric.h"

/* Each is a departure from the belief; most are logarithms of a factor. */
enum {
    IDLE,
    QUEUE,
    SLOWNESS, /* of every kind of work at once */
    READ,
    WRITE,
    SEQUENTIAL,
    BYTES,
    WRITE_BYTES,
    CACHE_SAVING,
    COPY_READ,
    COPY_WRITE,
    SIZE_POWER,
    READ_SLOPE,
    CACHE_SLOPE,
    PARAMETERS
};

/* How far each is expected to be from the belief: one standard deviation. */
static const double leeway[PARAMETERS] = {
    [IDLE] = 1.5,       [QUEUE] = 0.7,        [SLOWNESS] = 1,     [READ] = 0.7,
    [WRITE] = 0.7,      [SEQUENTIAL] = 1.5,   [BYTES] = 0.7,      [WRITE_BYTES] = 0.5,
    [COPY_READ] = 0.7,  [CACHE_SAVING] = 1.5, [COPY_WRITE] = 0.7, [SIZE_POWER] = 0.1,
    [READ_SLOPE] = 0.3, [CACHE_SLOPE] = 0.5};

/* Samples follow one another closely, so thousands say no more than this many apart would. */
#define MOST_INDEPENDENT 200.0
#define LEAST_NOISE 0.02
#define FIRST_NOISE 0.2
/*
 * Concurrency holds the latency itself, so it always looks the better guide: by 1 / (1 - busy),
 * even where clients set the rate. It must beat that by half again, within these bounds.
 */
#define CLOSED_LOOP_MARGIN 1.5
#define LEAST_CLOSED_LOOP_ADVANTAGE 3.0
#define MOST_CLOSED_LOOP_ADVANTAGE 4.0
enum { MOST_ITERATIONS = 60 };

typedef struct {
    Fit belief;
    const Observation *observations;
    size_t count;
    double noise; /* of the logarithm of latency */
} Problem;

Fit fit_of_curve(const Curve *curve, const IoMix *usual)
{
    return (Fit){.curve = *curve,
                 .copy_read_byte_s = curve->read_byte_s,
                 .copy_write_byte_s = curve->write_byte_s,
                 .usual = *usual};
}

Curve fit_curve_for(const Fit *fit, const IoMix *mix)
{
    const IoMix *usual = &fit->usual;
    double scale = exp(fit->size_power * log(mix->size_bytes / usual->size_bytes) +
                       fit->read_slope * (mix->read - usual->read) +
                       fit->cache_slope * known_or(mix->cache_hit - usual->cache_hit, 0));
    Curve curve = fit->curve;
    curve.idle_s *= scale;
    curve.queue_s *= scale;
    return curve;
}

double fit_copy_busy(const Fit *fit, const Observation *observation)
{
    return observation->copy_read_bytes * fit->copy_read_byte_s +
           observation->copy_write_bytes * fit->copy_write_byte_s;
}

double fit_latency(const Fit *fit, const Observation *observation)
{
    IoMix mix = observation_mix(observation);
    Curve curve = fit_curve_for(fit, &mix);
    double busy = observation_busy(observation, &curve), copying = fit_copy_busy(fit, observation);
    if (!fit->closed_loop)
        return curve_overload_latency(&curve, busy + copying);
    return curve_closed_latency(&curve, busy / observation->iops,
                                observation->iops * observation->latency_s, copying);
}

static Fit fit_at(const Fit *belief, const gsl_vector *position)
{
    double value[PARAMETERS], factor[PARAMETERS];
    for (size_t i = 0; i < PARAMETERS; i++) {
        value[i] = clamp(gsl_vector_get(position, i), -12, 12);
        factor[i] = exp(value[i]);
    }
    Fit fit = *belief;
    Curve *curve = &fit.curve;
    double bytes = factor[SLOWNESS] * factor[BYTES];
    curve->idle_s *= factor[IDLE];
    curve->queue_s *= factor[IDLE] * factor[QUEUE];
    curve->read_s *= factor[SLOWNESS] * factor[READ];
    curve->write_s *= factor[SLOWNESS] * factor[WRITE];
    curve->sequential_read_s *= factor[SLOWNESS] * factor[READ] * factor[SEQUENTIAL];
    curve->sequential_write_s *= factor[SLOWNESS] * factor[WRITE] * factor[SEQUENTIAL];
    curve->read_byte_s *= bytes;
    curve->write_byte_s *= bytes * factor[WRITE_BYTES];
    double odds = curve->cache_saving / (1 - curve->cache_saving) * factor[CACHE_SAVING];
    curve->cache_saving = odds / (1 + odds);
    fit.copy_read_byte_s *= bytes * factor[COPY_READ];
    fit.copy_write_byte_s *= bytes * factor[WRITE_BYTES] * factor[COPY_WRITE];
    fit.size_power = clamp(value[SIZE_POWER], -1, 1);
    fit.read_slope = value[READ_SLOPE];
    fit.cache_slope = value[CACHE_SLOPE];
    return fit;
}

static double log_miss(const Fit *fit, const Observation *observation)
{
    return log(fit_latency(fit, observation) / observation->latency_s);
}

static int residuals(const gsl_vector *position, void *context, gsl_vector *out)
{
    const Problem *problem = context;
    Fit fit = fit_at(&problem->belief, position);
    double weight = sqrt(fmin(MOST_INDEPENDENT / (double)problem->count, 1));
    for (size_t i = 0; i < problem->count; i++) {
        /* A soft absolute value: a stray sample pulls no harder than a near one. */
        double miss = log_miss(&fit, &problem->observations[i]) / problem->noise;
        gsl_vector_set(out, i, weight * miss * sqrt(2 / (1 + sqrt(1 + miss * miss))));
    }
    for (size_t i = 0; i < PARAMETERS; i++)
        gsl_vector_set(out, problem->count + i, gsl_vector_get(position, i) / leeway[i]);
    return GSL_SUCCESS;
}

static double typical_miss(const Fit *fit, const Problem *problem)
{
    AUTO_FREE double *misses = NEW(double, problem->count);
    for (size_t i = 0; i < problem->count; i++)
        misses[i] = fabs(log_miss(fit, &problem->observations[i]));
    return median(misses, problem->count);
}

/* Moves `position` to the best fit nearby, once for a guessed noise and once for the noise seen. */
static Fit descend(Problem *problem, gsl_vector *position)
{
    gsl_multifit_nlinear_parameters settings = gsl_multifit_nlinear_default_parameters();
    settings.solver = gsl_multifit_nlinear_solver_cholesky;
    settings.scale = gsl_multifit_nlinear_scale_levenberg;
    gsl_multifit_nlinear_fdf function = {
        .f = residuals, .n = problem->count + PARAMETERS, .p = PARAMETERS, .params = problem};
    gsl_multifit_nlinear_workspace *solver =
        gsl_multifit_nlinear_alloc(gsl_multifit_nlinear_trust, &settings, function.n, function.p);
    Fit fit = problem->belief;
    problem->noise = FIRST_NOISE;
    for (int pass = 0, why; solver && pass < 2; pass++) {
        gsl_multifit_nlinear_init(position, &function, solver);
        gsl_multifit_nlinear_driver(MOST_ITERATIONS, 1e-4, 1e-5, 0, NULL, NULL, &why, solver);
        const gsl_vector *reached = gsl_multifit_nlinear_position(solver);
        if (isfinite(gsl_vector_sum(reached)))
            gsl_vector_memcpy(position, reached);
        fit = fit_at(&problem->belief, position);
        problem->noise = fmax(1.5 * typical_miss(&fit, problem), LEAST_NOISE);
    }
    gsl_multifit_nlinear_free(solver);
    return fit;
}

/* A start at which no load seen is past the limit, where the curve would give no slope. */
static void start_within_limit(const Problem *problem, const Fit *fit, gsl_vector *position)
{
    double heaviest = 0;
    for (size_t i = 0; i < problem->count; i++)
        heaviest = fmax(heaviest, observation_busy(&problem->observations[i], &fit->curve) +
                                      fit_copy_busy(fit, &problem->observations[i]));
    *gsl_vector_ptr(position, SLOWNESS) -= log(fmax(heaviest / 0.95, 1));
}

Fit fit_in_loop(const Fit *belief, bool closed_loop, const Observation *observations, size_t count)
{
    numeric_prepare();
    double values[PARAMETERS] = {0};
    gsl_vector_view position = gsl_vector_view_array(values, PARAMETERS);
    Problem problem = {*belief, observations, count, FIRST_NOISE};
    problem.belief.closed_loop = closed_loop;
    if (!closed_loop)
        start_within_limit(&problem, belief, &position.vector);
    return descend(&problem, &position.vector);
}

static double mean_miss(const Fit *fit, const Problem *problem)
{
    double sum = 0;
    for (size_t i = 0; i < problem->count; i++)
        sum += fabs(log_miss(fit, &problem->observations[i]));
    return sum / (double)problem->count;
}

/* The median passes over stray samples; the mean sees a curve that goes wild near its limit. */
static double advantage_of(const Fit *closed, const Fit *open, const Problem *problem)
{
    return fmax(typical_miss(open, problem) / typical_miss(closed, problem),
                mean_miss(open, problem) / mean_miss(closed, problem));
}

static double advantage_needed(const Fit *open, const Problem *problem)
{
    double busy = 0;
    for (size_t i = 0; i < problem->count; i++)
        busy += observation_busy(&problem->observations[i], &open->curve) +
                fit_copy_busy(open, &problem->observations[i]);
    double spare = 1 - busy / (double)problem->count;
    return spare > 0 ? clamp(CLOSED_LOOP_MARGIN / spare, LEAST_CLOSED_LOOP_ADVANTAGE,
                             MOST_CLOSED_LOOP_ADVANTAGE)
                     : MOST_CLOSED_LOOP_ADVANTAGE;
}

Fit fit_observations(const Fit *belief, const Observation *observations, size_t count)
{
    Problem problem = {*belief, observations, count, FIRST_NOISE};
    Fit open = fit_in_loop(belief, false, observations, count);
    if (typical_miss(&open, &problem) <= LEAST_NOISE)
        return open;
    Fit closed = fit_in_loop(belief, true, observations, count);
    return advantage_of(&closed, &open, &problem) > advantage_needed(&open, &problem) ? closed
                                                                                      : open;
}
