#include "planner/control/track.h"

#include "common/numbers.h"

#define PROMISE_TOLERANCE 1.1 /* a rate wobbles, and a goal should not come and go with that */
#define BINDING 0.85          /* of our limit */
#define SURGE 1.25
#define USUAL_WEIGHT 0.5
#define VARIANCE_WEIGHT 0.1
#define LARGEST_WOBBLE 0.2 /* of a rate; more is a step, and no measure of its noise */
/* Intervals. A workload that has been rescued runs above its promise while it catches up. */
enum { IDLE_ENDURED = 2, CATCHING_UP = 10, LONG_AGO = 1000000 };

static int counted(int count, bool goes_on)
{
    return goes_on ? count + (count < LONG_AGO) : 0;
}

static Region region_of(const Client *client)
{
    const Workload *workload = client->workload;
    bool is_slow = client->seen.latency_s > workload->goal_s;
    if (client->seen.iops > PROMISE_TOLERANCE * workload->goal_iops)
        return is_slow ? REGION_EXCEEDED : REGION_LUCKY;
    return is_slow ? REGION_FAILED : REGION_MEET;
}

static void note_reading(Client *client)
{
    Track *track = &client->track;
    const Seen *seen = &client->seen;
    client->region = region_of(client);
    client->is_binding = seen->is_throttled && (seen->iops >= BINDING * client->limit_iops ||
                                                (client->concurrency > 0 && seen->iops > 0));
    track->idle = counted(track->idle, isnan(seen->latency_s));
    track->slack = counted(track->slack, client_is_limited(client) && !client->is_binding);
    track->above =
        counted(track->was_seen ? track->above : CATCHING_UP, client->region >= REGION_EXCEEDED);
    track->is_surging =
        track->was_seen && seen->iops > SURGE * track->usual_iops + 2 * sqrt(track->variance);
    track->free_iops = client->is_binding ? fmax(track->free_iops, seen->iops) : seen->iops;
    /* With no promise stated, a tenth of its own rate stands in for a tenth of that. */
    bool is_stated = !isnan(client->workload->min_iops) || !isnan(client->workload->goal_iops);
    client->floor_iops =
        fmax(workload_floor(client->workload), is_stated ? 0 : track->free_iops / 10);
}

/* Clients that wait for their requests slow down with the pool, and that is not their usual rate.
 */
static void note_rate(Client *client, bool pool_is_slow)
{
    Track *track = &client->track;
    double iops = client->seen.iops, change = iops - track->usual_iops;
    if (!track->was_seen) {
        track->usual_iops = iops;
    } else if (!pool_is_slow || change > 0) {
        double wobble = fmin(fabs(change), LARGEST_WOBBLE * fmin(iops, track->usual_iops));
        if (!pool_is_slow && !client->is_binding)
            track->variance += VARIANCE_WEIGHT * (wobble * wobble - track->variance);
        track->usual_iops += USUAL_WEIGHT * change;
    }
    track->was_seen = true;
}

/* A workload that our own limit holds back waits anyway, so its goal is no reason to limit others.
 */
static void find_standing(const Zone *zone, Client *client)
{
    const Track *track = &client->track;
    bool counts = client->workload->goal_s > 0 && (track->was_seen || client->seen.is_fresh) &&
                  !(client->is_binding && client_is_limited(client)) &&
                  !futility_rests(&track->futility) && track->silent <= SILENCE_ENDURED &&
                  track->idle < IDLE_ENDURED * zone->patience;
    client->is_owed = counts && track->above <= CATCHING_UP;
    client->is_missed = client->is_owed && client->seen.is_fresh && client->region == REGION_FAILED;
}

/* Of two that both miss their goals, with one priority, the lighter is the likelier victim. */
static bool matters_more(const Client *client, const Client *other)
{
    if (!other || client->is_missed != other->is_missed)
        return !other || client->is_missed;
    if (!client->is_missed)
        return client->seen.latency_s / client->workload->goal_s >
               other->seen.latency_s / other->workload->goal_s;
    if (client->workload->priority != other->workload->priority)
        return client->workload->priority > other->workload->priority;
    return client->seen.iops < other->seen.iops;
}

void track_zone(Zone *zone)
{
    size_t goals = 0, goals_seen = 0;
    zone->ward = NULL;
    zone->is_blind = false;
    EACH_CLIENT (client, zone) {
        bool is_fresh = client->seen.is_fresh, has_goal = client->workload->goal_s > 0;
        client->track.silent = counted(client->track.silent, !is_fresh);
        if (is_fresh)
            note_reading(client);
        find_standing(zone, client);
        goals += has_goal;
        goals_seen += has_goal && is_fresh;
        if (client->is_owed && !(is_fresh && client->seen.latency_s > 0))
            zone->is_blind = true;
        else if (client->is_owed && matters_more(client, zone->ward))
            zone->ward = client;
    }
    zone->is_informed = goals > 0 && goals_seen == goals;
    EACH_CLIENT (client, zone)
        if (client->seen.is_fresh)
            note_rate(client, zone->ward && zone->ward->is_missed);
}
