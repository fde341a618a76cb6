#include "planner/control/chameleon/refit.h"

#include <gsl/gsl_linalg.h>

#include "common/numbers.h"
#include "planner/numeric.h"

enum { SCALE, IDLE, QUEUE };

/* How far one interval's latency, and its load, stray by chance. */
#define LATENCY_NOISE 0.1
#define LOAD_NOISE 0.015
#define SAME_POINT 1.25 /* in concurrency */
#define HEAVIEST_POINT 8.0
#define AGEING 0.995 /* of a point's weight, in each interval */
#define STEADY_LOAD 0.15
#define DRAINING 0.6 /* of the last latency */
#define LONG_QUEUE 3 /* idle latencies */
#define SURPRISE 0.4
#define LARGEST_ERROR M_LN2
#define ERROR_WEIGHT 0.25
#define LONGEST_STRIDE 1.0
#define FAR_FROM_BELIEF 12.0
enum { FIT_EVERY = 16, MOST_ROUNDS = 12 };

typedef struct {
    double figures[REFIT_FIGURES], spreads[REFIT_FIGURES], error;
} Belief;

/* A model knows where a pool fills only if it has seen it nearly full. */
static Belief belief_in(const Resource *resource)
{
    const Curve *curve = &resource->fit.curve;
    Belief belief = {{0, log(fmax(curve->idle_s, 1e-7)), log(fmax(curve->queue_s, 1e-9))},
                     {3, 3, 3},
                     LARGEST_ERROR};
    if (resource->basis == BASIS_PRIOR)
        return belief;
    bool is_measured = resource->basis == BASIS_MEASURED;
    double unseen = fmax((1 - resource->busy_seen) / 2, LOAD_NOISE);
    belief.spreads[SCALE] = !is_measured ? 0.25 : resource->busy_seen > 0.8 ? unseen : 1;
    belief.spreads[IDLE] = is_measured ? 0.3 : 0.5;
    belief.spreads[QUEUE] = 1;
    belief.error = is_measured ? clamp(known_or(resource->error, 0.2), 0.05, 0.2) : 0.15;
    return belief;
}

static Curve curve_of(const double *figures)
{
    return (Curve){.idle_s = exp(figures[IDLE]), .queue_s = exp(figures[QUEUE])};
}

static void adopt_figures(Refit *refit)
{
    refit->curve = curve_of(refit->figures);
    refit->scale = exp(refit->figures[SCALE]);
}

/*
 * The logarithm of the latency with `work_s` outstanding, and its slope in each figure. That
 * latency L solves L² - (w + idle) L + (idle - queue) w = 0.
 */
static double predict(const Refit *refit, double work_s, double *slopes)
{
    double idle_s = refit->curve.idle_s, queue_s = refit->curve.queue_s, w = refit->scale * work_s;
    double latency_s = curve_closed_latency(&refit->curve, 1, w, 0);
    double turn = latency_s * fmax(2 * latency_s - w - idle_s, 1e-6 * latency_s);
    slopes[SCALE] = w * (latency_s - idle_s + queue_s) / turn;
    slopes[IDLE] = idle_s * (latency_s - w) / turn;
    slopes[QUEUE] = queue_s * w / turn;
    return log(latency_s);
}

/* The normal equations of one round of Gauss and Newton. */
static void gather(Refit *refit, const Belief *belief, double *pull)
{
    for (size_t i = 0; i < REFIT_FIGURES; i++) {
        double weight = pow(belief->spreads[i] * (1 + refit->doubt), -2);
        for (size_t k = 0; k < REFIT_FIGURES; k++)
            refit->covariance[i][k] = i == k ? weight : 0;
        pull[i] = weight * (belief->figures[i] - refit->figures[i]);
    }
    for (const RefitPoint *point = refit->points; point < refit->points + REFIT_POINTS; point++) {
        if (point->weight == 0)
            continue;
        double slopes[REFIT_FIGURES];
        double miss =
            log(point->latency_s) - predict(refit, point->load * point->latency_s, slopes);
        double by_latency = LATENCY_NOISE * (1 - slopes[SCALE]);
        double weight = point->weight / (by_latency * by_latency + LOAD_NOISE * LOAD_NOISE);
        for (size_t i = 0; i < REFIT_FIGURES; i++) {
            pull[i] += weight * slopes[i] * miss;
            for (size_t k = 0; k < REFIT_FIGURES; k++)
                refit->covariance[i][k] += weight * slopes[i] * slopes[k];
        }
    }
}

/* Gives how far the figures moved. */
static double fit_round(Refit *refit, const Belief *belief, double damping)
{
    double pull[REFIT_FIGURES], steps[REFIT_FIGURES] = {0}, longest = 0;
    gather(refit, belief, pull);
    gsl_matrix_view matrix =
        gsl_matrix_view_array(&refit->covariance[0][0], REFIT_FIGURES, REFIT_FIGURES);
    if (gsl_linalg_cholesky_decomp1(&matrix.matrix) || gsl_linalg_cholesky_invert(&matrix.matrix))
        return 0;
    for (size_t i = 0; i < REFIT_FIGURES; i++) {
        for (size_t k = 0; k < REFIT_FIGURES; k++)
            steps[i] += refit->covariance[i][k] * pull[k];
        longest = fmax(longest, fabs(steps[i]));
    }
    double share = damping * fmin(LONGEST_STRIDE / longest, 1);
    for (size_t i = 0; i < REFIT_FIGURES; i++)
        refit->figures[i] =
            clamp(refit->figures[i] + known_or(share * steps[i], 0),
                  belief->figures[i] - FAR_FROM_BELIEF, belief->figures[i] + FAR_FROM_BELIEF);
    adopt_figures(refit);
    return longest;
}

/* Later rounds take shorter steps, or a sharp knee would have them leap to and fro. */
static void fit(Refit *refit, const Resource *resource)
{
    Belief belief = belief_in(resource);
    numeric_prepare();
    for (int round = 0; round < MOST_ROUNDS; round++)
        if (fit_round(refit, &belief, round < MOST_ROUNDS / 2 ? 1 : 0.5) < 0.02)
            break;
    refit->unfitted = 0;
}

static bool is_same_curve(const Curve *a, const Curve *b)
{
    return a->idle_s == b->idle_s && a->queue_s == b->queue_s && a->read_s == b->read_s &&
           a->write_s == b->write_s && a->read_byte_s == b->read_byte_s;
}

void refit_follow(Refit *refit, const Resource *resource, double ratio)
{
    if (refit->has_begun && is_same_curve(&refit->basis, &resource->fit.curve))
        return;
    Belief belief = belief_in(resource);
    for (size_t i = 0; !refit->has_begun && i < REFIT_FIGURES; i++)
        refit->figures[i] = belief.figures[i];
    if (!refit->has_begun)
        refit->squared_error = belief.error * belief.error;
    ratio = refit->has_begun && ratio > 0 && isfinite(ratio) ? ratio : 1;
    for (size_t i = 0; i < REFIT_POINTS; i++)
        refit->points[i].load *= ratio;
    refit->last_load *= ratio;
    refit->figures[SCALE] -= log(ratio);
    refit->basis = resource->fit.curve;
    refit->has_begun = true;
    adopt_figures(refit);
    fit(refit, resource);
}

double refit_latency(const Refit *refit, double load)
{
    return curve_latency(&refit->curve, refit->scale * load);
}

/* An interval in which a surge began, or a queue drained, averages two states and is like neither.
 */
static bool is_steady(const Refit *refit, double load, double latency_s)
{
    return refit->last_latency_s > 0 && latency_s >= DRAINING * refit->last_latency_s &&
           (fabs(log(load / refit->last_load)) < STEADY_LOAD ||
            refit->last_latency_s > LONG_QUEUE * refit->curve.idle_s);
}

/* In logarithms, past what a slightly different load would explain. */
static double prediction_error(const Refit *refit, double load, double latency_s)
{
    double least_s = refit_latency(refit, load * (1 - 2 * LOAD_NOISE));
    double most_s = refit_latency(refit, load * (1 + 2 * LOAD_NOISE));
    return fmin(fabs(log(latency_s / clamp(latency_s, least_s, most_s))), LARGEST_ERROR);
}

static void remember(Refit *refit, double load, double latency_s)
{
    RefitPoint *lightest = refit->points;
    for (RefitPoint *point = refit->points; point < refit->points + REFIT_POINTS; point++) {
        double ratio = load * latency_s / (point->load * point->latency_s);
        if (point->weight > 0 && ratio < SAME_POINT && ratio > 1 / SAME_POINT) {
            point->weight = fmin(point->weight + 1, HEAVIEST_POINT);
            point->load += (load - point->load) / point->weight;
            point->latency_s += (latency_s - point->latency_s) / point->weight;
            return;
        }
        lightest = point->weight < lightest->weight ? point : lightest;
    }
    *lightest = (RefitPoint){load, latency_s, 1};
}

static void forget(Refit *refit, double kept)
{
    for (size_t i = 0; i < REFIT_POINTS; i++)
        refit->points[i].weight =
            refit->points[i].weight * kept < 1e-3 ? 0 : refit->points[i].weight * kept;
}

/* One surprise may be a hiccup. Two in a row mean that the resource is not what it was. */
static void learn(Refit *refit, const Resource *resource, double load, double latency_s)
{
    double error = prediction_error(refit, load, latency_s);
    bool was_sure = refit_error_at(refit, latency_s) < SURPRISE;
    refit->squared_error += ERROR_WEIGHT * (error * error - refit->squared_error);
    refit->surprises = error > SURPRISE ? refit->surprises + 1 : 0;
    if (refit->surprises == 1 && was_sure)
        return;
    if (refit->surprises > 1) {
        forget(refit, 0.05);
        refit->doubt = resource->basis == BASIS_PRIOR ? 0 : 3;
    }
    remember(refit, load, latency_s);
    refit->unfitted++;
}

void refit_observe(Refit *refit, const Resource *resource, double load, double latency_s,
                   bool is_urgent)
{
    bool is_known = load > 0 && latency_s > 0;
    if (is_known && is_steady(refit, load, latency_s)) {
        forget(refit, AGEING);
        learn(refit, resource, load, latency_s);
    }
    refit->last_load = load;
    refit->last_latency_s = is_known ? latency_s : 0;
    bool is_unsure = refit->squared_error > LATENCY_NOISE * LATENCY_NOISE;
    if (refit->unfitted >= (is_urgent || is_unsure ? 1 : FIT_EVERY))
        fit(refit, resource);
}

double refit_error_at(const Refit *refit, double latency_s)
{
    double busy = fmax(curve_ceiling(&refit->curve, latency_s), 0.05);
    double slopes[REFIT_FIGURES], variance = refit->squared_error;
    predict(refit, busy / refit->scale * curve_latency(&refit->curve, fmin(busy, 0.999)), slopes);
    for (size_t i = 0; i < REFIT_FIGURES; i++)
        for (size_t k = 0; k < REFIT_FIGURES; k++)
            variance += slopes[i] * refit->covariance[i][k] * slopes[k];
    return known_or(sqrt(variance), INFINITY);
}
