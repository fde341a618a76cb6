#include "planner/control/chameleon/feedback.h"

#include "common/memory.h"
#include "planner/control/chameleon/engine.h"
#include "planner/control/chameleon/knowledge.h"
#include "planner/control/chameleon/objective.h"

#define RISE 1.1
#define NEGLIGIBLE 0.02 /* of a rate */
#define SLIGHT_LOAD 0.05
#define OPEN_ENDED 4 /* times its rate: the most that a workload of unknown demand is offered */

static bool differs_twofold(double a, double b)
{
    return a >= 2 * b || b >= 2 * a;
}

/* A change in rate that our own limit made is no news. Shares are compared above a tenth. */
static bool has_changed(const Client *client)
{
    const Course *course = &known_of(client)->course;
    const IoMix *io = &client->seen.io, *before = &course->io;
    return (!client->is_binding && differs_twofold(client->seen.iops + 1, course->iops + 1)) ||
           differs_twofold(io->size_bytes + 1, before->size_bytes + 1) ||
           differs_twofold(io->read + 0.1, before->read + 0.1) ||
           differs_twofold(io->sequential + 0.1, before->sequential + 0.1);
}

Resolve feedback_check(const Zone *zone, const Feedback *feedback)
{
    const Client *ward = zone->ward;
    if (feedback->progress == 0 || feedback->progress >= 1 || zone->is_revised)
        return NO_COURSE;
    if (ward->seen.latency_s > RISE * feedback->last_latency_s)
        return LATENCY_ROSE;
    EACH_CLIENT (client, zone) {
        Region before = known_of(client)->course.region;
        if (client->region == REGION_LUCKY && (before == REGION_MEET || before == REGION_EXCEEDED))
            return BECAME_LUCKY;
        if (has_changed(client))
            return WORKLOAD_CHANGED;
    }
    const Refit *pool = refit_of(zone, ward->route[0]);
    return pool->last_latency_s > 0 &&
                   differs_twofold(pool->last_latency_s, refit_latency(pool, pool->last_load))
               ? MODEL_MISSED
               : KEEP_COURSE;
}

/* The ward's wait that one of this client's requests causes, up to a factor. */
static double pressure_of(const Zone *zone, const Client *client, const double *loads)
{
    double pressure = 0;
    const Indices wards = {(size_t *)zone->ward->route, zone->ward->route_length};
    for (size_t stop = 0; stop < client->route_length; stop++) {
        const Refit *refit = refit_of(zone, client->route[stop]);
        double spare = fmax(1 - refit->scale * loads[client->route[stop]], 0.05);
        if (indices_have(&wards, client->route[stop]))
            pressure += known_of(client)->costs[stop] * refit->scale * refit->curve.queue_s /
                        (spare * spare);
    }
    return pressure;
}

/* One that runs from a cache frees next to nothing, however many of its requests are held back. */
static void spare_the_harmless(const Zone *zone, Allowance *allowances)
{
    AUTO_FREE double *rates = NEW(double, zone->client_count);
    AUTO_FREE double *pressures = NEW(double, zone->client_count);
    for (size_t i = 0; i < zone->client_count; i++)
        rates[i] = allowances[i].high;
    AUTO_FREE double *loads = loads_at(zone, rates);
    double total = 0, squares = 0;
    for (size_t i = 0; i < zone->client_count; i++) {
        pressures[i] = pressure_of(zone, &zone->clients[i], loads);
        total += rates[i] * pressures[i];
        squares += rates[i] * pressures[i] * pressures[i];
    }
    for (size_t i = 0; i < zone->client_count; i++)
        if (pressures[i] > 0 && pressures[i] < SLIGHT_LOAD * squares / total &&
            rates[i] * pressures[i] < SLIGHT_LOAD * total)
            allowances[i].low = allowances[i].high;
}

static Allowance *allowances_to_cut(const Zone *zone)
{
    Allowance *allowances = NEW(Allowance, zone->client_count);
    EACH_CLIENT (client, zone) {
        double now = expected_iops(client), least = least_iops(zone, client);
        double high =
            client->is_binding && client->seen.is_fresh ? fmax(now, client->track.free_iops) : now;
        allowances[client - zone->clients] = (Allowance){fmin(least, high), high, 0};
    }
    spare_the_harmless(zone, allowances);
    return allowances;
}

static bool is_cut(const Allowance *allowance)
{
    return allowance->iops < (1 - NEGLIGIBLE) * allowance->high;
}

/*
 * A surge that began late in the interval shows only part of its rate. What the goals leave is then
 * its limit, though that is above the rate seen.
 */
static void cap_surges(const Zone *zone, Allowance *allowances, double caution)
{
    AUTO_FREE Allowance *open = NEW(Allowance, zone->client_count);
    bool any = false;
    EACH_CLIENT (client, zone) {
        const Allowance *solved = &allowances[client - zone->clients];
        bool opens = client->track.is_surging && !client->is_binding && !is_cut(solved) &&
                     solved->low < solved->high;
        open[client - zone->clients] =
            (Allowance){solved->iops, opens ? 2 * OPEN_ENDED * solved->high : solved->iops, 0};
        any |= opens;
    }
    if (!any || !engine_solve(zone, open, caution - 1e-6))
        return;
    for (size_t i = 0; i < zone->client_count; i++)
        if (open[i].high > open[i].low)
            allowances[i] = open[i];
}

/* False if it changes nothing. */
static bool set_course(const Zone *zone, double caution)
{
    AUTO_FREE Allowance *allowances = allowances_to_cut(zone);
    bool changes = false;
    if (engine_solve(zone, allowances, caution) && zone->ward->is_missed)
        cap_surges(zone, allowances, caution);
    EACH_CLIENT (client, zone) {
        const Allowance *solved = &allowances[client - zone->clients];
        Known *known = known_of(client);
        double to = solved->iops / known->achieved;
        double now = fmin(client->limit_iops, fmax(client->seen.iops / known->achieved, to));
        known->course = (Course){client->region, client->seen.iops, client->seen.io, 0, 0};
        bool is_lower = is_cut(solved) && to < (1 - NEGLIGIBLE) * client->limit_iops;
        if (is_lower || (client->is_binding && to > (1 + NEGLIGIBLE) * client->limit_iops)) {
            known->course.from_iops = now;
            known->course.to_iops = to;
            changes |= is_lower;
        }
    }
    return changes;
}

bool feedback_steer(Zone *zone, Feedback *feedback, double caution, Cause cause)
{
    if (feedback_check(zone, feedback) != KEEP_COURSE) {
        feedback->progress = 0;
        if (!set_course(zone, caution))
            return false;
    }
    /* What would have been done is the whole course, since no step will follow. */
    feedback->progress =
        zone_is_watching(zone) ? 1 : fmin(feedback->progress + zone->confidence, 1);
    feedback->last_latency_s = zone->ward->seen.latency_s;
    EACH_CLIENT (client, zone) {
        const Course *course = &known_of(client)->course;
        if (course->to_iops == 0)
            continue;
        client->limit_iops =
            course->from_iops + feedback->progress * (course->to_iops - course->from_iops);
        client->cause = cause;
    }
    return true;
}

void feedback_unthrottle(Zone *zone, double caution)
{
    AUTO_FREE Allowance *allowances = NEW(Allowance, zone->client_count);
    bool any = false;
    EACH_CLIENT (client, zone) {
        double now = expected_iops(client);
        bool opens = client->is_binding && client->seen.is_fresh && client->cause == CAUSE_NONE;
        allowances[client - zone->clients] = (Allowance){now, opens ? OPEN_ENDED * now : now, 0};
        any |= opens;
    }
    if (!any || !engine_solve(zone, allowances, caution))
        return;
    EACH_CLIENT (client, zone) {
        const Allowance *solved = &allowances[client - zone->clients];
        if (solved->iops <= (1 + NEGLIGIBLE / 2) * solved->low)
            continue;
        client->limit_iops +=
            zone->confidence * (solved->iops - solved->low) / known_of(client)->achieved;
        client->cause = CAUSE_ROOM;
    }
}
