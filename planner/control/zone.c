#include "planner/control/zone.h"

#include "common/numbers.h"

/* A workload that a limit held before its own rate was seen is taken to want this much more. */
#define HIDDEN_DEMAND 1.25

void client_observe(Client *client, const Reading *reading, size_t ports)
{
    if (reading->seconds == 0) {
        client->seen.is_fresh = false;
        return;
    }
    IoMix io = client->seen.io;
    if (reading->iops > 0) {
        io.size_bytes = known_or(reading->bytes_per_second / reading->iops, io.size_bytes);
        io.read = clamp(known_or(reading->read_iops / reading->iops, io.read), 0, 1);
        io.sequential = clamp(known_or(reading->sequential, io.sequential), 0, 1);
    }
    bool has_latency = reading->iops > 0 && reading->latency_ms > 0;
    client->seen = (Seen){
        .is_fresh = true,
        .iops = reading->iops,
        .bytes_per_second = reading->bytes_per_second,
        .io = io,
        .mean_s = has_latency ? reading->latency_ms / 1000 : NAN,
        .latency_s =
            has_latency ? reading_latency_at(reading, client->workload->goal_percentile) : NAN,
        .outstanding = reading->outstanding,
        .device_time = reading->device_time,
        .is_throttled = reading->throttled >= 0.5,
        .ports = (double)ports};
}

double client_demand(const Client *client)
{
    double iops = client->seen.iops, free_iops = client->track.free_iops;
    return !client->is_binding ? iops : free_iops > 1.05 * iops ? free_iops : HIDDEN_DEMAND * iops;
}

double client_cost(const Zone *zone, const Client *client, size_t stop)
{
    const Resource *resource = &zone->resources[client->route[stop]];
    if (!resource->is_pool && resource->basis == BASIS_PRIOR)
        return 0; /* as in plans, a component that nothing is known of delays nobody */
    return curve_cost(&resource->fit.curve, &client->seen.io) * client->factors[stop];
}

bool clients_share(const Client *a, const Client *b)
{
    for (size_t i = 0; i < a->route_length; i++)
        for (size_t k = 0; k < b->route_length; k++)
            if (a->route[i] == b->route[k])
                return true;
    return false;
}

void client_lift(Client *client, Cause cause)
{
    if (client_is_limited(client))
        client->cause = cause;
    client->limit_iops = INFINITY;
}

bool zone_is_holding(const Zone *zone)
{
    EACH_CLIENT (client, zone)
        if (client_is_limited(client))
            return true;
    return false;
}
