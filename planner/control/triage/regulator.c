#include "planner/control/triage/regulator.h"

#include <math.h>

#include "common/numbers.h"

#define FORGETTING 0.8
#define FIRST_VARIANCE 100.0 /* also the most, or a quiet spell would wind it up */
#define LEAST_EXCITATION 0.01
#define SLIGHT_CUT 0.05
/* Latency never falls as load rises, whatever the noise says. */
#define LEAST_GAIN 0.8
#define MOST_GAIN 20.0
#define MOST_INERTIA 0.5
#define CORRECTED 0.7 /* of the error, in each step */
#define LONGEST_STEP M_LN2
/* Latency is flat up to a full pool, and no linear model sees that knee coming. */
#define BELOW_CEILING 0.95
#define CEILING_DRIFT 1e-4 /* for each interval of its age, in each interval */
#define DRAINING 0.6

static void begin(Regulator *regulator)
{
    *regulator =
        (Regulator){.has_begun = true, .gain = 1, .covariance = {{1, 0}, {0, FIRST_VARIANCE}}};
}

static void estimate(Regulator *regulator, double point_change, double latency_change)
{
    double(*p)[2] = regulator->covariance, x[2] = {regulator->last_change, point_change};
    double px[2] = {p[0][0] * x[0] + p[0][1] * x[1], p[1][0] * x[0] + p[1][1] * x[1]};
    double norm = FORGETTING + x[0] * px[0] + x[1] * px[1];
    double miss = latency_change - regulator->inertia * x[0] - regulator->gain * x[1];
    regulator->inertia = clamp(regulator->inertia + px[0] * miss / norm, 0, MOST_INERTIA);
    regulator->gain = clamp(regulator->gain + px[1] * miss / norm, LEAST_GAIN, MOST_GAIN);
    double kept = p[0][0] + p[1][1] < FIRST_VARIANCE ? FORGETTING : 1;
    for (int i = 0; i < 2; i++)
        for (int k = 0; k < 2; k++)
            p[i][k] = (p[i][k] - px[i] * px[k] / norm) / kept;
}

static void learn(Regulator *regulator, const Regulated *interval)
{
    bool follows = regulator->last_point > 0;
    double point_change = follows ? log(interval->point / regulator->last_point) : 0;
    double latency_change = follows ? log(interval->latency_s / regulator->last_latency_s) : 0;
    /* So large a fall, for no cause of ours, is another plant. */
    if (latency_change < -M_LN2 && point_change > -SLIGHT_CUT &&
        regulator->last_latency_s <= interval->goal_s) {
        begin(regulator);
        latency_change = 0;
    } else if (fabs(point_change) >= LEAST_EXCITATION) {
        estimate(regulator, point_change, latency_change);
    }
    regulator->last_point = interval->point;
    regulator->last_latency_s = interval->latency_s;
    regulator->last_change = clamp(latency_change, -LONGEST_STEP, LONGEST_STEP);
}

static void move_ceiling(Regulator *regulator, const Regulated *interval)
{
    bool drains = interval->latency_s < DRAINING * regulator->last_latency_s;
    if (interval->latency_s <= interval->goal_s) {
        regulator->ceiling *= 1 + CEILING_DRIFT * ++regulator->ceiling_age;
    } else if (interval->was_limiting && !drains) {
        regulator->ceiling = interval->point;
        regulator->ceiling_age = 0;
    }
}

double regulator_step(Regulator *regulator, const Regulated *interval)
{
    if (!regulator->has_begun)
        begin(regulator);
    move_ceiling(regulator, interval);
    learn(regulator, interval);
    double error = log(interval->reference_s / interval->latency_s);
    double step =
        (CORRECTED * error - regulator->inertia * regulator->last_change) / regulator->gain;
    /* Whatever the model says, a missed goal never raises the point. */
    double most = interval->latency_s > interval->goal_s ? 0 : LONGEST_STEP;
    double point = interval->point * exp(clamp(step, -LONGEST_STEP, most));
    return regulator->ceiling > 0 ? fmin(point, BELOW_CEILING * regulator->ceiling) : point;
}

void regulator_skip(Regulator *regulator)
{
    regulator->last_point = regulator->last_latency_s = regulator->last_change = 0;
}

double fixed_gain_step(double gain, const Regulated *interval)
{
    return interval->point + gain * 1000 * (interval->reference_s - interval->latency_s);
}
