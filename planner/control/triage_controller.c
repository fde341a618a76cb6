/* Triage with all a pool's workloads on one host, which is how the simulator runs it. */
#include "planner/control/controller.h"
#include "planner/control/triage/triage.h"

static TriageSeen seen_of(const Client *client)
{
    return (TriageSeen){client->seen.is_fresh, client->is_binding, client->seen.iops,
                        client->seen.latency_s};
}

static void decide(Zone *zone)
{
    TriageRules rules = triage_rules(zone->site, zone->resources[0].index);
    TriageUse use = {0};
    double point = zone_is_watching(zone) ? INFINITY : zone->point_iops;
    EACH_CLIENT (client, zone) {
        Stake stake = stake_of(client->workload);
        TriageSeen seen = seen_of(client);
        if (client->may_limit)
            triage_add_use(&use, &rules, &stake, &seen);
    }
    zone->point_iops = INFINITY;
    EACH_CLIENT (client, zone) {
        TriageSeen seen = seen_of(client);
        if (client->workload->goal_s > 0)
            zone->point_iops = fmin(zone->point_iops,
                                    triage_propose(client->memory, &rules, client->workload->goal_s,
                                                   &seen, point, &use));
    }
    EACH_CLIENT (client, zone) {
        Stake stake = stake_of(client->workload);
        client->limit_iops = bands_allot(&rules.bands, &stake, zone->point_iops);
        client->floor_iops = stake.floor_iops;
        client->cause = CAUSE_BAND;
        if (client->workload->goal_s > 0)
            client->track.futility.is_given_up =
                ((TriageGoal *)client->memory)->futility.is_given_up;
    }
}

const Controller triage_controller = {.decide = decide, .client_bytes = sizeof(TriageGoal)};
