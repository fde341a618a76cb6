#include "planner/advisor/ration.h"

#include "common/memory.h"

/* A throttle must gain more than rounding could. */
#define CLEARLY (1 - 1e-9)

enum { MOST_CAPS = 32, REFINEMENTS = 5 };

static int by_falling_density(const void *left, const void *right)
{
    const Bid *a = left, *b = right;
    if (a->density != b->density)
        return a->density > b->density ? -1 : 1;
    if (a->member != b->member)
        return a->member < b->member ? -1 : 1;
    return (a->to_iops > b->to_iops) - (a->to_iops < b->to_iops);
}

static void add_bids(Station *station, Member *member, double cost_s)
{
    const Tiers *tiers = &member->tenant->tiers;
    cost_s = cost_s > 1e-15 ? cost_s : 1e-15;
    PUSH(station->users, station->user_count, (Bid){.member = member, .cost_s = cost_s});
    for (size_t tier = 0; tier < tiers->count; tier++) {
        for (size_t i = 0; i < tiers->items[tier].piece_count; i++) {
            const Piece *piece = &tiers->items[tier].pieces[i];
            if (piece->slope >= 0)
                PUSH(station->bids, station->bid_count,
                     (Bid){member, tier, piece->to_iops, cost_s, piece->slope / cost_s});
        }
    }
}

static void rank_bids(Scene *scene)
{
    for (Member *member = scene->members; member < scene->members + scene->member_count; member++)
        for (size_t i = 0; i < member->stop_count; i++)
            add_bids(&scene->stations[member->stops[i]], member, member->cost_s[i]);
    for (Station *station = scene->stations; station < scene->stations + scene->station_count;
         station++)
        if (station->bid_count)
            qsort(station->bids, station->bid_count, sizeof(Bid), by_falling_density);
    scene->is_ranked = true;
}

/* Gives each user its floor, and what is left under `cap` by bid, up to each one's bound. */
static bool fill(const Station *station, double cap)
{
    double room = cap - station->copy_busy;
    for (const Bid *user = station->users; user < station->users + station->user_count; user++) {
        user->member->rate = member_floor(user->member);
        room -= user->member->rate * user->cost_s;
    }
    if (room < 0)
        return false;
    for (const Bid *bid = station->bids; bid < station->bids + station->bid_count; bid++) {
        Member *member = bid->member;
        double wanted = bid->to_iops < member->bound ? bid->to_iops : member->bound;
        if (bid->tier != member->tier || wanted <= member->rate)
            continue;
        double needed = (wanted - member->rate) * bid->cost_s;
        if (needed > room) {
            member->rate += room / bid->cost_s;
            break;
        }
        room -= needed;
        member->rate = wanted;
    }
    return true;
}

/* Sets the rates of a pool's users, and gives their loss. At `open_busy` nobody is throttled. */
static double try_cap(const Station *pool, double cap)
{
    const Bid *end = pool->users + pool->user_count;
    double latency_s = station_latency(pool, cap), overload = cap > 1 ? cap : 1, loss = 0;
    for (const Bid *user = pool->users; user < end; user++) {
        Member *member = user->member;
        member->tier = tier_at(&member->tenant->tiers, latency_s + member->elsewhere_s);
        member->rate = member->bound = member->demand;
    }
    if (cap < pool->open_busy && !fill(pool, cap))
        return INFINITY;
    for (const Bid *user = pool->users; user < end; user++) {
        const Member *member = user->member;
        loss += tier_loss(&member->tenant->tiers, member->tier, member->rate / overload,
                          member->demand);
    }
    return loss;
}

/* The distinct latencies that a pool's users would have it keep to. */
static size_t list_latencies(const Station *pool, double *latencies)
{
    size_t count = 0;
    for (const Bid *user = pool->users; user < pool->users + pool->user_count; user++) {
        const Tiers *tiers = &user->member->tenant->tiers;
        for (size_t tier = 0; tier + 1 < tiers->count && count < MOST_CAPS; tier++) {
            double latency_s = tiers->items[tier].latency_s - user->member->elsewhere_s;
            size_t seen = 0;
            while (seen < count && latencies[seen] != latency_s)
                seen++;
            if (seen == count && isfinite(latency_s))
                latencies[count++] = latency_s;
        }
    }
    return count;
}

static double ration_pool(Station *pool)
{
    double latencies[MOST_CAPS], tried = pool->open_busy, least = try_cap(pool, tried);
    size_t count = least > 0 ? list_latencies(pool, latencies) : 0;
    pool->cap = tried;
    for (size_t i = 0; i <= count; i++) {
        double cap = i < count ? curve_ceiling(&pool->hardware->curve, latencies[i]) : 1;
        if (cap < 0 || cap >= pool->open_busy)
            continue;
        double loss = try_cap(pool, tried = cap);
        if (loss < least * CLEARLY) {
            least = loss;
            pool->cap = cap;
        }
    }
    return tried == pool->cap ? least : try_cap(pool, pool->cap);
}

static void trim_component(const Station *component)
{
    double busy = component->copy_busy;
    for (size_t i = 0; i < component->user_count; i++) {
        Member *member = component->users[i].member;
        member->bound = member->rate;
        busy += member->rate * component->users[i].cost_s;
    }
    if (busy > component->cap)
        fill(component, component->cap);
}

static void keep_as_best(Scene *scene)
{
    for (size_t i = 0; i < scene->member_count; i++)
        scene->members[i].best_rate = scene->members[i].rate;
    for (size_t i = 0; i < scene->station_count; i++)
        scene->stations[i].best_cap = scene->stations[i].cap;
}

/* Holding components to `cap` fixes their latency, and the rest of each goal is the pool's. */
static bool try_component_cap(Scene *scene, double cap, double *least)
{
    Station *stations = scene->stations;
    for (size_t i = 0; i < scene->station_count; i++)
        stations[i].cap = fmin(stations[i].open_busy, cap);
    for (Member *member = scene->members; member < scene->members + scene->member_count; member++) {
        member->elsewhere_s = 0;
        for (size_t i = 1; i < member->stop_count; i++)
            member->elsewhere_s +=
                station_latency(&stations[member->stops[i]], stations[member->stops[i]].cap);
    }
    double loss = 0;
    for (size_t i = 0; i < scene->station_count; i++)
        loss += stations[i].is_pool ? ration_pool(&stations[i]) : 0;
    for (size_t i = 0; i < scene->station_count; i++)
        if (!stations[i].is_pool)
            trim_component(&stations[i]);
    loss = scene->has_components ? scene_loss(scene) : loss;
    if (loss >= *least * CLEARLY)
        return false;
    *least = loss;
    keep_as_best(scene);
    return true;
}

/* Loss falls as the cap rises, until a goal breaks; so climb from the best of a coarse few. */
static void search_component_caps(Scene *scene, double *least)
{
    static const double caps[] = {0.95, 0.85, 0.7, 0.5, 0.25};
    double busiest = 0, low = NAN, high = NAN;
    for (size_t i = 0; i < scene->station_count; i++)
        busiest =
            scene->stations[i].is_pool ? busiest : fmax(busiest, scene->stations[i].open_busy);
    for (size_t i = 0; i < COUNT_OF(caps); i++) {
        if (caps[i] < busiest && try_component_cap(scene, caps[i], least)) {
            low = caps[i];
            high = fmin(i ? caps[i - 1] : 1, busiest);
        }
    }
    for (int i = 0; i < REFINEMENTS && !isnan(low); i++) {
        double middle = (low + high) / 2;
        *(try_component_cap(scene, middle, least) ? &low : &high) = middle;
    }
}

double ration(Scene *scene)
{
    double least = scene_loss(scene);
    if (least <= 0)
        return 0;
    if (!scene->is_ranked)
        rank_bids(scene);
    for (size_t i = 0; i < scene->station_count; i++)
        scene->stations[i].cap = scene->stations[i].open_busy = scene->stations[i].busy;
    keep_as_best(scene);
    try_component_cap(scene, 1, &least);
    if (scene->has_components)
        search_component_caps(scene, &least);
    for (size_t i = 0; i < scene->member_count; i++)
        scene->members[i].rate = scene->members[i].best_rate;
    return least;
}
