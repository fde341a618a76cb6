#include "planner/control/chameleon/knowledge.h"

#include "common/memory.h"
#include "common/numbers.h"
#include "planner/control/track.h"

#define NEW_WEIGHT 0.3
#define CLEARLY_CHEAPER 0.4
#define FEWEST_REQUESTS 5.0 /* a second, for a cost or a rate to be told from noise */
#define HALF_CONFIDENCE 0.3 /* the relative error at which a model has a confidence of a half */
#define LARGEST_JITTER 0.25
#define CATCH_UP                                                                                   \
    2.0 /* the most that a slowed workload is expected to rebound, if never seen well */

static void blend(double *mean, double figure, double weight)
{
    if (isfinite(figure))
        *mean += weight * (figure - *mean);
}

static double measured_over_modelled(const Zone *zone, const Client *client)
{
    return client->seen.is_fresh && client->seen.iops >= FEWEST_REQUESTS
               ? client->seen.device_time / client->seen.iops / client_cost(zone, client, 0)
               : NAN;
}

/*
 * A gate measures each workload's share of the device, which shows one that runs from a cache. The
 * shares are sure only beside each other, since a device may serve many requests at once.
 */
static void learn_thrift(Zone *zone)
{
    AUTO_FREE double *dearest = NEW(double, zone->resource_count);
    AUTO_FREE size_t *counts = NEW(size_t, zone->resource_count);
    EACH_CLIENT (client, zone) {
        double ratio = measured_over_modelled(zone, client);
        dearest[client->route[0]] = fmax(dearest[client->route[0]], ratio);
        counts[client->route[0]] += ratio > 0;
    }
    EACH_CLIENT (client, zone) {
        double share = measured_over_modelled(zone, client) / dearest[client->route[0]];
        if (counts[client->route[0]] > 1 && share > 0)
            blend(&known_of(client)->log_thrift, share < CLEARLY_CHEAPER ? log(share) : 0, 0.5);
    }
}

static void learn_costs(const Zone *zone, const Client *client)
{
    Known *known = known_of(client);
    double before = known->costs[0];
    for (size_t stop = 0; stop < client->route_length; stop++)
        known->costs[stop] = client_cost(zone, client, stop);
    known->costs[0] *= exp(known->log_thrift);
    if (before > 0 && client->seen.is_fresh)
        blend(&known->cost_drift, fmin(fabs(log(known->costs[0] / before)), 0.5), NEW_WEIGHT);
}

/* A pool that is full keeps a workload under its limit, and that says nothing of the limit. */
static void learn_action(const Zone *zone, const Client *client)
{
    Known *known = known_of(client);
    if (known->achieved == 0) {
        known->achieved = clamp(client->achieved, 0.8, 1.25);
        known->achieved_error = fmin(client->achieved_error, 0.1);
    }
    if (!client->seen.is_fresh || !client->is_binding || client->cause == CAUSE_PLAN ||
        client->seen.iops < FEWEST_REQUESTS || (zone->ward && zone->ward->is_missed))
        return;
    double achieved = clamp(client->seen.iops / client->limit_iops, 0.5, 2);
    blend(&known->achieved_error, fabs(achieved / known->achieved - 1), NEW_WEIGHT);
    blend(&known->achieved, achieved, NEW_WEIGHT / 2);
}

static bool is_present(const Client *client)
{
    return client->track.was_seen && client->track.silent <= SILENCE_ENDURED;
}

static void follow_models(const Zone *zone)
{
    for (size_t index = 0; index < zone->resource_count; index++) {
        const Resource *resource = &zone->resources[index];
        Refit *refit = refit_of(zone, index);
        double now = 0, before = 0;
        EACH_CLIENT (client, zone) {
            if (client->route[0] != index || refit->basis.read_s == resource->fit.curve.read_s)
                continue;
            double iops = fmax(client->seen.iops, 1e-3);
            now += iops * curve_cost(&resource->fit.curve, &client->seen.io);
            before += iops * curve_cost(&refit->basis, &client->seen.io);
        }
        refit_follow(refit, resource, now / before);
    }
}

double outside_load(const Zone *zone, size_t resource)
{
    const Resource *on = &zone->resources[resource];
    return on->others_busy + on->copy_busy * zone->pace.share;
}

double *loads_at(const Zone *zone, const double *rates)
{
    double *loads = NEW(double, zone->resource_count);
    for (size_t i = 0; i < zone->resource_count; i++)
        loads[i] = outside_load(zone, i);
    EACH_CLIENT (client, zone)
        for (size_t stop = 0; stop < client->route_length; stop++)
            loads[client->route[stop]] +=
                rates[client - zone->clients] * known_of(client)->costs[stop];
    return loads;
}

static double latency_from(const Zone *zone, const Client *client, size_t first_stop,
                           const double *loads)
{
    double latency_s = 0;
    for (size_t stop = first_stop; stop < client->route_length; stop++) {
        size_t index = client->route[stop];
        if (resource_delays(&zone->resources[index]))
            latency_s += refit_latency(refit_of(zone, index), loads[index]);
    }
    return latency_s;
}

double route_latency(const Zone *zone, const Client *client, const double *loads)
{
    return latency_from(zone, client, 0, loads);
}

/*
 * The pool's latency as those that are owed a goal met it, or else as all did. It is NaN if its
 * load is not known in full, or if components may account for most of it.
 */
static double pool_latency(const Zone *zone, size_t pool, const double *loads)
{
    double sums[2] = {0}, weights[2] = {0};
    EACH_CLIENT (client, zone) {
        if (client->route[0] != pool || !is_present(client))
            continue;
        double own_s = client->seen.mean_s - latency_from(zone, client, 1, loads);
        double weight = client->seen.iops * known_of(client)->costs[0];
        if (!client->seen.is_fresh)
            return NAN;
        if (own_s > client->seen.mean_s / 2) {
            sums[client->is_owed] += weight * own_s;
            weights[client->is_owed] += weight;
        }
    }
    return weights[true] > 0 ? sums[true] / weights[true] : sums[false] / weights[false];
}

static void learn_ratio(const Client *client, double route_s)
{
    Known *known = known_of(client);
    double latency_s = client->seen.latency_s;
    double ratio = log(latency_s / known_or(route_s, client->seen.mean_s));
    if (!client->is_owed || !client->seen.is_fresh || !isfinite(ratio))
        return;
    blend(&known->log_ratio, ratio, known->has_ratio ? NEW_WEIGHT : 1);
    known->has_ratio = true;
    /* Only between intervals that both met the goal, or each rescue would count as a wobble. */
    if (known->last_latency_s > 0 && !client->is_missed)
        blend(&known->jitter, fmin(fabs(log(latency_s / known->last_latency_s)), LARGEST_JITTER),
              0.1);
    known->last_latency_s = client->is_missed ? 0 : latency_s;
}

static double *observed_loads(const Zone *zone)
{
    AUTO_FREE double *rates = NEW(double, zone->client_count);
    EACH_CLIENT (client, zone)
        rates[client - zone->clients] = is_present(client) ? client->seen.iops : 0;
    double *loads = loads_at(zone, rates);
    for (size_t i = 0; i < zone->resource_count; i++)
        loads[i] += zone->resources[i].copy_busy * (zone->pace_before - zone->pace.share);
    return loads;
}

void knowledge_update(Zone *zone)
{
    follow_models(zone);
    learn_thrift(zone);
    EACH_CLIENT (client, zone) {
        learn_costs(zone, client);
        learn_action(zone, client);
    }
    bool is_urgent = zone_is_holding(zone) || (zone->ward && zone->ward->is_missed);
    AUTO_FREE double *loads = observed_loads(zone);
    AUTO_FREE double *latencies = NEW(double, zone->resource_count);
    for (size_t i = 0; i < zone->resource_count; i++) {
        if (!zone->resources[i].is_pool)
            continue;
        latencies[i] = pool_latency(zone, i, loads);
        refit_observe(refit_of(zone, i), &zone->resources[i], loads[i], latencies[i], is_urgent);
    }
    EACH_CLIENT (client, zone)
        learn_ratio(client, latencies[client->route[0]] + latency_from(zone, client, 1, loads));
}

double latency_budget(const Zone *zone, const Client *client)
{
    const Known *known = known_of(client);
    /* The mean step between two intervals is 1.13 deviations, and two deviations are kept. */
    double kept = fmin(1 - zone->site->margin, exp(-1.8 * known->jitter));
    return client->workload->goal_s * kept / exp(known->log_ratio);
}

double expected_iops(const Client *client)
{
    const Track *track = &client->track;
    double iops = client->seen.iops;
    if (!is_present(client))
        return 0;
    if (client->is_binding)
        return client->limit_iops * known_of(client)->achieved;
    if (client->is_missed && known_of(client)->jitter == 0)
        iops = fmax(iops,
                    fmin(iops * fmin(client->seen.latency_s / client->workload->goal_s, CATCH_UP),
                         client->workload->goal_iops));
    return fmin(fmax(iops, track->usual_iops), client->limit_iops * known_of(client)->achieved);
}

static double confidence_at(double error)
{
    return 1 / (1 + pow(error / HALF_CONFIDENCE, 2));
}

double knowledge_confidence(const Zone *zone)
{
    const Client *ward = zone->ward;
    const Refit *pool = refit_of(zone, ward ? ward->route[0] : 0);
    double load = 1e-12, workload_error = 0, action_error = 0;
    EACH_CLIENT (client, zone) {
        const Known *known = known_of(client);
        double own = client->seen.iops * known->costs[0];
        load += own;
        workload_error += own * hypot(known->cost_drift, client->factor_error);
        action_error += own * known->achieved_error;
    }
    double latency_s = ward ? latency_budget(zone, ward) : 2 * pool->curve.idle_s;
    return confidence_at(refit_error_at(pool, latency_s)) * confidence_at(workload_error / load) *
           confidence_at(action_error / load);
}
