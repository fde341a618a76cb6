#include "planner/control/chameleon/fallback.h"

#include "common/numbers.h"
#include "planner/control/chameleon/objective.h"

/* The paper's step is constant. Here it grows, so that a deep cut takes seconds and not a minute.
 */
#define FIRST_CUT 0.1
#define CUT_GROWTH 1.4
#define DEEPEST_CUT 0.5
#define RAISE 0.02 /* for each interval in which the goal has been met */
#define LARGEST_RAISE 0.25
#define COMFORTABLE 0.8 /* of a goal */
#define BYSTANDER 0.1   /* of the largest candidate's requests, and of its bytes */
#define AT_BOUND 1.02

static double rate_of(const Client *client)
{
    return fmin(client->limit_iops, client->seen.iops);
}

/* Those above their promise go first, and only down to it. */
static double bound_of(const Zone *zone, const Client *client)
{
    return fmax(least_iops(zone, client),
                client->region >= REGION_EXCEEDED ? client->workload->goal_iops : 0);
}

static bool is_candidate(const Zone *zone, const Client *client)
{
    return clients_share(client, zone->ward) && rate_of(client) > AT_BOUND * bound_of(zone, client);
}

bool fallback_has_candidate(const Zone *zone)
{
    EACH_CLIENT (client, zone)
        if (is_candidate(zone, client))
            return true;
    return false;
}

/* Lucky, then exceeded, then all the rest. */
static Region turn_of(const Client *client)
{
    return client->region == REGION_FAILED ? REGION_MEET : client->region;
}

void fallback_throttle(Zone *zone, int missed_for)
{
    Region turn = REGION_MEET;
    double lowest = INFINITY, most_iops = 0, most_bytes = 0;
    EACH_CLIENT (client, zone)
        if (is_candidate(zone, client) && turn_of(client) > turn)
            turn = turn_of(client);
    EACH_CLIENT (client, zone) {
        if (!is_candidate(zone, client) || turn_of(client) != turn)
            continue;
        most_iops = fmax(most_iops, client->seen.iops);
        most_bytes = fmax(most_bytes, client->seen.bytes_per_second);
        lowest = fmin(lowest, client->workload->priority);
    }
    double cut = fmin(FIRST_CUT * pow(CUT_GROWTH, missed_for - 1), DEEPEST_CUT);
    EACH_CLIENT (client, zone) {
        if (!is_candidate(zone, client) || turn_of(client) != turn ||
            (client->seen.iops < BYSTANDER * most_iops &&
             !(client->seen.bytes_per_second >= BYSTANDER * most_bytes)))
            continue;
        double share = fmax(known_or(lowest / client->workload->priority, 1), BYSTANDER);
        client->limit_iops = fmax(rate_of(client) * (1 - cut * share), bound_of(zone, client));
        client->cause = CAUSE_FALLBACK;
    }
}

void fallback_unthrottle(Zone *zone, int met_for)
{
    if (zone->ward->seen.latency_s > COMFORTABLE * zone->ward->workload->goal_s)
        return;
    EACH_CLIENT (client, zone) {
        if (client->is_binding && client->seen.is_fresh && client->cause == CAUSE_NONE) {
            client->limit_iops *= 1 + fmin(RAISE * met_for, LARGEST_RAISE);
            client->cause = CAUSE_ROOM;
        }
    }
}
