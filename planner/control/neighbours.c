/* What falls on a zone's resources from outside it: copies, and other zones' workloads. */
#include "planner/control/live.h"

void live_clear_copies(LiveControl *live)
{
    for (Zone *zone = live->zones; zone < live->zones + live->zone_count; zone++)
        for (size_t i = 0; i < zone->resource_count; i++)
            zone->resources[i].copy_busy = 0;
}

void live_add_copy(LiveControl *live, size_t pool, double bytes_per_second, bool is_source)
{
    const Indices *path = &live->site->pools[pool].path;
    for (Zone *zone = live->zones; zone < live->zones + live->zone_count; zone++) {
        for (Resource *on = zone->resources; on < zone->resources + zone->resource_count; on++) {
            if (on->is_pool ? on->index == pool
                            : on->basis != BASIS_PRIOR && indices_have(path, on->index))
                on->copy_busy += bytes_per_second *
                                 (is_source ? on->fit.copy_read_byte_s : on->fit.copy_write_byte_s);
        }
    }
}

double live_pace(const LiveControl *live, size_t from, size_t to)
{
    const Zone *source = live->by_pool[from], *target = live->by_pool[to];
    return fmin(zone_is_watching(source) ? 1 : source->pace.share,
                zone_is_watching(target) ? 1 : target->pace.share);
}

static double busy_from(const Zone *zone, const Resource *component)
{
    double busy = 0;
    EACH_CLIENT (client, zone)
        for (size_t stop = 1; stop < client->route_length; stop++)
            if (zone->resources[client->route[stop]].index == component->index)
                busy += client->seen.iops * client_cost(zone, client, stop);
    return busy;
}

void live_step(const LiveControl *live, Zone *zone)
{
    for (Resource *on = zone->resources; on < zone->resources + zone->resource_count; on++) {
        on->others_busy = 0;
        for (size_t i = 0; !on->is_pool && i < live->zone_count; i++)
            on->others_busy += &live->zones[i] == zone ? 0 : busy_from(&live->zones[i], on);
    }
    zone_step(zone);
}
