#include "planner/control/chameleon/objective.h"

#include "common/numbers.h"
#include "planner/control/chameleon/knowledge.h"

#define SPARE_REWARD 0.01 /* of what a promised request is worth */
/* Each stretch is worth this much less than the last, so that equals share a cut. */
#define TAPER 0.02
#define LEAST_PRIORITY 1e-3

/* Where the stretches end, as shares of the nominal rate. */
static const double ends[MOST_STRETCHES] = {0.25, 0.5, 0.75, 1, 1.5, 2.5, 5, INFINITY};

double nominal_iops(const Client *client)
{
    return known_or(client->workload->goal_iops, fmax(client->track.free_iops, 1));
}

static double slope_of(const Zone *zone, const Client *client, bool is_spare)
{
    double priority = fmax(client->workload->priority, LEAST_PRIORITY);
    double region = zone->settings.regions[client->region], each = priority / nominal_iops(client);
    bool is_promised = !isnan(client->workload->goal_iops);
    switch (zone->settings.objective) {
    case OBJECTIVE_PUBLISHED: /* the distance from the promised rate, on either side */
        return !is_spare ? region * each : is_promised ? -region * each : SPARE_REWARD * each;
    case OBJECTIVE_THROUGHPUT:
        return priority;
    case OBJECTIVE_STRICT: /* for each share of the pool's time, so that cost plays no part */
        return priority * known_of(client)->costs[0] * (is_spare ? SPARE_REWARD * SPARE_REWARD : 1);
    default:
        return is_spare ? SPARE_REWARD * each / region : each;
    }
}

size_t objective_outline(const Zone *zone, const Client *client, Stretch *stretches)
{
    for (size_t i = 0; i < MOST_STRETCHES; i++) {
        double slope = slope_of(zone, client, ends[i] > 1);
        stretches[i] =
            (Stretch){ends[i] * nominal_iops(client), slope - fabs(slope) * TAPER * (double)i};
    }
    return MOST_STRETCHES;
}

/* A promise is broken only for a goal that matters at least as much. */
double least_iops(const Zone *zone, const Client *client)
{
    const Client *ward = zone->ward;
    if (!client->may_limit || !client->seen.is_fresh || client == ward ||
        (zone->settings.objective == OBJECTIVE_PUBLISHED && client->is_missed))
        return INFINITY;
    if (ward && client->workload->priority > ward->workload->priority)
        return fmax(client->floor_iops, known_or(client->workload->goal_iops, INFINITY));
    return client->floor_iops;
}
