#include "planner/model/correction.h"

#include <libsvm/svm.h>

#include "common/memory.h"
#include "common/numbers.h"
#include "planner/numeric.h"

#define PENALTY 1.0
#define FADING 3.0 /* at twice the heaviest load, an eighth of a finer correction is left */
/*
 * On features scaled to 0..1, the first bends two or three times across each, and leaves misses of
 * under 2% alone. Only samples with little noise can bear the later ones.
 */
static const struct {
    double gamma, tube;
} details[CORRECTION_DETAILS] = {{3, 0.02}, {10, 0.01}, {30, 0.005}};
/* A feature that moved less than this is taken as constant, and not stretched into noise. */
#define LEAST_RANGE 0.5

static void features_of(const Fit *fit, const IoMix *mix, double concurrency, double *features)
{
    features[0] = log(fmax(concurrency, 1e-6));
    features[1] = log(mix->size_bytes);
    features[2] = mix->read;
    features[3] = mix->sequential;
    features[4] = known_or(mix->cache_hit, fit->curve.usual_cache_hit);
}

static double scaled(const Correction *correction, size_t i, double feature)
{
    double low = correction->low[i], high = correction->high[i];
    return (clamp(feature, low, high) - low) / fmax(high - low, LEAST_RANGE);
}

static double curve_concurrency(const Fit *fit, const Observation *observation)
{
    return observation->iops *
           (fit->closed_loop ? observation->latency_s : fit_latency(fit, observation));
}

/* Rows of FEATURES nodes and an end mark, scaled; also sets the correction's range. */
static struct svm_node *make_rows(const Fit *fit, const Observation *observations, size_t count,
                                  Correction *correction)
{
    struct svm_node *nodes = NEW(struct svm_node, (count * VECTOR_WIDTH));
    for (size_t row = 0; row < count; row++) {
        double features[FEATURES];
        IoMix mix = observation_mix(&observations[row]);
        features_of(fit, &mix, curve_concurrency(fit, &observations[row]), features);
        for (size_t i = 0; i < FEATURES; i++) {
            correction->low[i] = row ? fmin(correction->low[i], features[i]) : features[i];
            correction->high[i] = row ? fmax(correction->high[i], features[i]) : features[i];
            nodes[row * VECTOR_WIDTH + i] = (struct svm_node){(int)i + 1, features[i]};
        }
        nodes[row * VECTOR_WIDTH + FEATURES].index = -1;
    }
    for (size_t at = 0; at < count * VECTOR_WIDTH; at++)
        if (nodes[at].index > 0)
            nodes[at].value = scaled(correction, at % VECTOR_WIDTH, nodes[at].value);
    return nodes;
}

static Correction train_over(const Fit *fit, const Correction *coarser,
                             const Observation *observations, size_t count, size_t detail)
{
    numeric_prepare();
    Correction correction = {.gamma = details[detail].gamma};
    AUTO_FREE struct svm_node *nodes = make_rows(fit, observations, count, &correction);
    AUTO_FREE struct svm_node **rows = NEW(struct svm_node *, count);
    AUTO_FREE double *misses = NEW(double, count);
    for (size_t i = 0; i < count; i++) {
        rows[i] = &nodes[i * VECTOR_WIDTH];
        misses[i] =
            log(observations[i].latency_s / corrected_latency(fit, coarser, &observations[i]));
    }
    struct svm_problem problem = {(int)count, misses, rows};
    struct svm_parameter settings = {.svm_type = EPSILON_SVR,
                                     .kernel_type = RBF,
                                     .gamma = correction.gamma,
                                     .cache_size = 16,
                                     .eps = 1e-3,
                                     .C = PENALTY,
                                     .p = details[detail].tube,
                                     .shrinking = 1};
    /* libsvm's model points into the rows, and its files depend on the locale: copy it out. */
    struct svm_model *model = svm_train(&problem, &settings);
    correction.offset = -model->rho[0];
    correction.vector_count = (size_t)model->l;
    correction.vectors = NEW(double, (correction.vector_count * VECTOR_WIDTH));
    for (size_t v = 0; v < correction.vector_count; v++) {
        correction.vectors[v * VECTOR_WIDTH] = model->sv_coef[0][v];
        for (size_t i = 0; i < FEATURES; i++)
            correction.vectors[v * VECTOR_WIDTH + 1 + i] = model->SV[v][i].value;
    }
    svm_free_and_destroy_model(&model);
    return correction;
}

Correction correction_train(const Fit *fit, const Observation *observations, size_t count,
                            size_t detail)
{
    Correction correction = train_over(fit, &(Correction){0}, observations, count, 0);
    if (detail) {
        Correction finer = train_over(fit, &correction, observations, count, detail);
        correction.finer = copy_items(&finer, 1, sizeof finer);
    }
    return correction;
}

static double log_factor(const Correction *correction, const double *raw)
{
    double features[FEATURES], sum = correction->offset;
    for (size_t i = 0; i < FEATURES; i++)
        features[i] = scaled(correction, i, raw[i]);
    for (size_t v = 0; v < correction->vector_count; v++) {
        const double *vector = &correction->vectors[v * VECTOR_WIDTH];
        double distance = 0;
        for (size_t i = 0; i < FEATURES; i++)
            distance += (features[i] - vector[1 + i]) * (features[i] - vector[1 + i]);
        sum += vector[0] * exp(-correction->gamma * distance);
    }
    return sum;
}

double correction_factor(const Correction *correction, const Fit *fit, const IoMix *mix,
                         double concurrency)
{
    double features[FEATURES];
    features_of(fit, mix, concurrency, features);
    double beyond = fmax(features[0] - correction->high[0], 0);
    double finer =
        correction->finer ? log_factor(correction->finer, features) * exp(-FADING * beyond) : 0;
    return exp(log_factor(correction, features) + finer);
}

double corrected_latency(const Fit *fit, const Correction *correction,
                         const Observation *observation)
{
    IoMix mix = observation_mix(observation);
    return fit_latency(fit, observation) *
           correction_factor(correction, fit, &mix, curve_concurrency(fit, observation));
}

void correction_free(Correction *correction)
{
    if (correction->finer)
        correction_free(correction->finer);
    free(correction->finer);
    free(correction->vectors);
    *correction = (Correction){0};
}
