#include "planner/advisor/bottleneck.h"

static double busy_at_demand(const Scene *scene, size_t station)
{
    double busy = scene->stations[station].copy_busy;
    for (const Member *member = scene->members; member < scene->members + scene->member_count;
         member++)
        for (size_t i = 0; i < member->stop_count; i++)
            busy += member->stops[i] == station ? member->demand * member->cost_s[i] : 0;
    return busy;
}

Bottleneck bottleneck_of(const Scene *scene, const Member *member)
{
    double busy[MOST_STOPS] = {0}, wait_s[MOST_STOPS] = {0}, latency_s = 0;
    size_t busiest = 0, slowest = 0;
    for (size_t i = 0; i < member->stop_count; i++) {
        const Station *stop = &scene->stations[member->stops[i]];
        busy[i] = busy_at_demand(scene, member->stops[i]);
        latency_s += station_latency(stop, busy[i]);
        wait_s[i] = station_latency(stop, busy[i]) - stop->hardware->curve.idle_s;
        busiest = busy[i] > busy[busiest] ? i : busiest;
        slowest = wait_s[i] > wait_s[slowest] ? i : slowest;
    }
    /* A member that loses within its goal is throttled for others, where time is scarcest. */
    double goal_s = member->tenant->tiers.items[0].latency_s;
    bool by_queue =
        isfinite(goal_s) && isfinite(latency_s) && (latency_s > goal_s || member->loss <= 0);
    size_t worst = by_queue ? slowest : busiest;
    return (Bottleneck){worst ? scene->stations[member->stops[worst]].index : NO_INDEX,
                        busy[worst]};
}
