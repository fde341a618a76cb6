#include "planner/advisor/scene.h"

#include "common/memory.h"

Scene scene_make(const Problem *problem, size_t pool_count)
{
    return (Scene){
        .problem = problem,
        .members = reallocate(NULL, problem->tenant_count, sizeof(Member)),
        .stations = reallocate(NULL, pool_count + problem->site->component_count, sizeof(Station))};
}

void scene_clear(Scene *scene)
{
    for (size_t i = 0; i < scene->station_count; i++) {
        free(scene->stations[i].bids);
        free(scene->stations[i].users);
    }
    *scene =
        (Scene){.problem = scene->problem, .members = scene->members, .stations = scene->stations};
}

void scene_free(Scene *scene)
{
    scene_clear(scene);
    free(scene->members);
    free(scene->stations);
    *scene = (Scene){0};
}

static size_t add_station(Scene *scene, size_t hardware, bool is_pool)
{
    scene->stations[scene->station_count] = (Station){
        .index = hardware, .hardware = &scene->problem->hardware[hardware], .is_pool = is_pool};
    scene->has_components |= !is_pool;
    return scene->station_count++;
}

size_t scene_add_pool(Scene *scene, size_t hardware)
{
    return add_station(scene, hardware, true);
}

/* Puts the stations of a pool's path, and of `own` if that is not NULL, after the pool's. */
static size_t find_stops(Scene *scene, size_t pool_station, const Indices *own, size_t *stops)
{
    size_t path[2 * LONGEST_PATH], count = 0;
    size_t length = path_join(own, scene->stations[pool_station].hardware->path, path);
    stops[count++] = pool_station;
    for (size_t i = 0; i < length; i++) {
        size_t hardware = component_hardware(scene->problem, path[i]), station = 0;
        if (!scene->problem->hardware[hardware].judged)
            continue;
        while (station < scene->station_count && scene->stations[station].index != hardware)
            station++;
        stops[count++] =
            station < scene->station_count ? station : add_station(scene, hardware, false);
    }
    return count;
}

/* SplitMix64's finaliser. */
static uint64_t scramble(uint64_t x)
{
    x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9;
    x = (x ^ (x >> 27)) * 0x94d049bb133111eb;
    return x ^ (x >> 31);
}

void scene_add_member(Scene *scene, size_t station, size_t pool, size_t tenant)
{
    Member *member = &scene->members[scene->member_count++];
    member->tenant = &scene->problem->tenants[tenant];
    member->pool = pool;
    member->stop_count = find_stops(scene, station, &member->tenant->workload->path, member->stops);
    for (size_t i = 0; i < member->stop_count; i++)
        member->cost_s[i] =
            tenant_cost(scene->problem, member->tenant, scene->stations[member->stops[i]].index);
    scene->key += scramble(((uint64_t)tenant + 1) << 40 | (uint64_t)pool << 20 |
                           scene->stations[station].index);
}

void scene_add_copy(Scene *scene, size_t station, double bytes_per_second, bool is_source)
{
    size_t stops[MOST_STOPS], count = find_stops(scene, station, NULL, stops);
    for (size_t i = 0; i < count; i++) {
        Station *stop = &scene->stations[stops[i]];
        stop->copy_busy += bytes_per_second * (is_source ? stop->hardware->copy_read_byte_s
                                                         : stop->hardware->copy_write_byte_s);
    }
    scene->has_copies = true;
}

void scene_load(Scene *scene, size_t slot, size_t line)
{
    for (Member *member = scene->members; member < scene->members + scene->member_count; member++)
        member->rate = member->demand = tenant_demand(scene->problem, member->tenant, slot, line);
}

static void find_latencies(Scene *scene)
{
    Station *stations = scene->stations;
    for (size_t i = 0; i < scene->station_count; i++)
        stations[i].busy = stations[i].copy_busy;
    for (Member *member = scene->members; member < scene->members + scene->member_count; member++)
        for (size_t i = 0; i < member->stop_count; i++)
            stations[member->stops[i]].busy += member->rate * member->cost_s[i];
    for (size_t i = 0; i < scene->station_count; i++)
        stations[i].latency_s = station_latency(&stations[i], stations[i].busy);
}

double scene_loss(Scene *scene)
{
    find_latencies(scene);
    double total = 0;
    for (Member *member = scene->members; member < scene->members + scene->member_count; member++) {
        double latency_s = 0, overload = 1;
        for (size_t i = 0; i < member->stop_count; i++) {
            const Station *stop = &scene->stations[member->stops[i]];
            latency_s += stop->latency_s;
            overload = stop->busy > overload ? stop->busy : overload;
        }
        const Tiers *tiers = &member->tenant->tiers;
        member->latency_s = latency_s;
        member->tier = tier_at(tiers, latency_s);
        member->served = member->rate / overload;
        member->loss = tier_loss(tiers, member->tier, member->served, member->demand);
        total += member->loss;
    }
    return total;
}
