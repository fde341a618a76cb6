/*
 * A component's queueing curve: the form of its model that the advisor plans with. Each request
 * takes a share of the component's time, shares add up to `busy`, and latency rises with `busy`.
 * So a latency goal is a linear bound on the rates.
 */
#pragma once

#include <math.h>

#include "common/site.h"

typedef struct {
    double idle_s;  /* latency with nothing else queued */
    double queue_s; /* latency = idle_s + queue_s * busy / (1 - busy); above 0 */
    /* Seconds of the component's time for each ... */
    double read_s, write_s;                       /* random request */
    double sequential_read_s, sequential_write_s; /* sequential request */
    double read_byte_s, write_byte_s;             /* byte */
    double cache_saving;                          /* the share of that which a cache hit saves */
    double usual_cache_hit;                       /* stands in where a mix's is unknown */
} Curve;

/* Exactly the meaning that docs/site.md gives to a `spec`. */
Curve curve_from_spec(const Spec *spec);

/* Seconds of the component's time that one request takes. Only `mix->cache_hit` may be NaN. */
double curve_cost(const Curve *curve, const IoMix *mix);

/* The latency at which `concurrency` requests stay outstanding, beside `busy` of other work. */
double curve_closed_latency(const Curve *curve, double cost_s, double concurrency, double busy);
/* As curve_latency, but finite: from nearly full on, latency grows in step with the overload. */
double curve_overload_latency(const Curve *curve, double busy);

static inline double curve_latency(const Curve *curve, double busy)
{
    return busy < 1 ? curve->idle_s + curve->queue_s * busy / (1 - busy) : INFINITY;
}

/* The `busy` at which latency reaches `latency_s`; negative if even idle is slower. */
static inline double curve_ceiling(const Curve *curve, double latency_s)
{
    double wait_s = latency_s - curve->idle_s;
    return wait_s < 0 ? -1 : 1 - curve->queue_s / (wait_s + curve->queue_s);
}
