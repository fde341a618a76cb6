/*
 * Refines one resource's queueing curve from what it did in the last minutes. The stored model is
 * the starting belief; three figures are fitted again: how much a load fills it, its idle latency,
 * and how fast it queues. Near saturation a small error in load is a huge one in latency, so each
 * point is compared at its concurrency, where both errors stay in proportion.
 */
#pragma once

#include "planner/control/zone.h"

enum { REFIT_FIGURES = 3, REFIT_POINTS = 24 };

typedef struct {
    double load, latency_s, weight; /* the load is the share of its time, by the stored model */
} RefitPoint;

/* Starts as {0}. */
typedef struct {
    bool has_begun;
    Curve basis; /* the stored curve that loads are in terms of */
    double figures[REFIT_FIGURES], covariance[REFIT_FIGURES][REFIT_FIGURES]; /* logarithms */
    Curve curve;  /* from the figures: only its two latencies count */
    double scale; /* the share of its time for a load of 1 */
    RefitPoint points[REFIT_POINTS];
    double last_load, last_latency_s;
    double squared_error; /* of recent predictions, in logarithms: the paper's S, squared */
    double doubt;         /* widens the belief, once it has been shown wrong */
    int surprises;        /* in a row */
    int unfitted;         /* points since the last fit */
} Refit;

/* Takes up the resource's stored model. If that is new, loads are now `ratio` times what they were.
 */
void refit_follow(Refit *refit, const Resource *resource, double ratio);
/* One interval. If `is_urgent`, the curve is fitted again at once. `latency_s` may be NaN. */
void refit_observe(Refit *refit, const Resource *resource, double load, double latency_s,
                   bool is_urgent);

double refit_latency(const Refit *refit, double load);
/* The paper's Sp, as a share: the error to expect near this latency, far from the data or not. */
double refit_error_at(const Refit *refit, double latency_s);
