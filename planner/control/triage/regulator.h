/*
 * Triage's regulators, each of which proposes the pool's operating point u from one workload's
 * latency y. The adaptive one is a self-tuning regulator on the paper's first-order model,
 * y(k) = a y(k-1) + b u(k), taken in changes of logarithms: so it has no steady error, and one pair
 * of bounds on a and b fits a cache and a disk. Recursive least squares, with forgetting, follows
 * both.
 */
#pragma once

#include <stdbool.h>

/* Starts as {0}. */
typedef struct {
    bool has_begun;
    double inertia, gain; /* a and b */
    double covariance[2][2];
    double last_point, last_latency_s, last_change; /* the first is 0 unless they follow on */
    double ceiling, ceiling_age; /* the point at which the goal was last missed; or 0 */
} Regulator;

typedef struct {
    double point; /* that was in force, as far as it was used */
    double latency_s, reference_s, goal_s;
    bool was_limiting; /* so the point was known for the whole interval */
} Regulated;

double regulator_step(Regulator *regulator, const Regulated *interval);
/* For an interval that says nothing of how latency follows the point. */
void regulator_skip(Regulator *regulator);

/* The paper's equation 2. `gain` is in IOPS for each millisecond of error. */
double fixed_gain_step(double gain, const Regulated *interval);
