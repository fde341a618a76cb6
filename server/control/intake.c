#include "server/control/intake.h"

#include "common/memory.h"

/* In intervals. Hosts' clocks differ, but in one order or the other two are within a half. */
#define STRAGGLER 0.6
#define SILENCE 2.0
#define LATE 1.0

static const json_t *reading_from(const Agent *agent, const Client *client, const Zone *zone)
{
    const json_t *reading =
        json_object_get(agent_workload(agent, client->workload->name), "reading");
    return json_get_figure(reading, "seconds") == (double)zone->settings.interval ? reading : NULL;
}

/*
 * No clock is trusted but our own. A host's readings all come equally long after the time that they
 * carry, so one that lags an interval more than the one before was held up, and is stale.
 */
static bool note_host(Intake *intake, const Agent *agent, double until, double now_s, Time interval)
{
    const json_t *last = json_object_get(intake->hosts, agent->name);
    if (isnan(until) || until == json_get_figure(last, "until"))
        return json_get_flag(last, "is_new");
    bool is_new = now_s - until <= json_get_figure(last, "lag") + LATE * (double)interval;
    json_object_set_new(
        intake->hosts, agent->name,
        json_pack("{s:f, s:f, s:b}", "until", until, "lag", now_s - until, "is_new", is_new));
    return is_new;
}

bool intake_is_due(Intake *intake, const World *world, const Zone *zone, double now_s)
{
    double interval = (double)zone->settings.interval;
    if (!intake->hosts)
        *intake = (Intake){.hosts = json_object(),
                           .is_ours = intake->is_ours,
                           .due_s = now_s + (SILENCE + 1) * interval};
    size_t news = 0;
    intake->host_count = 0;
    AUTO_FREE bool *is_host = NEW(bool, world->agent_count);
    EACH_CLIENT (client, zone) {
        Hosts hosts = world_hosts(world, client->workload);
        for (size_t i = 0; i < hosts.count; i++)
            is_host[hosts.items[i] - world->agents] = true;
    }
    for (const Agent *agent = world->agents; agent < world->agents + world->agent_count; agent++) {
        if (!is_host[agent - world->agents])
            continue;
        double until = NAN;
        EACH_CLIENT (client, zone)
            until = fmax(until, json_get_figure(reading_from(agent, client, zone), "until"));
        intake->host_count++;
        news += note_host(intake, agent, until, now_s, zone->settings.interval);
    }
    if (news && !intake->has_news)
        intake->due_s = now_s + STRAGGLER * interval;
    intake->has_news |= news > 0;
    return (news && news == intake->host_count) || now_s >= intake->due_s;
}

/* A workload that one of its hosts is silent about has no reading, since the rest would understate
 * it. */
static void sum_up_hosts(const Intake *intake, const World *world, const Zone *zone, Client *client)
{
    bool needs_gate = zone->settings.controller == CONTROLLER_MAESTRO, is_whole = true;
    Reading sum = {0};
    size_t ports = 0;
    double triage_iops = 0;
    client->may_limit = false;
    Hosts hosts = world_hosts(world, client->workload);
    for (size_t i = 0; i < hosts.count; i++) {
        const Agent *agent = hosts.items[i];
        const json_t *reported = agent_workload(agent, client->workload->name);
        Reading reading = reading_from_json(reading_from(agent, client, zone));
        bool can_hold =
            json_get_flag(reported, "throttle") && !json_get_text(reported, "limit_error");
        is_whole &= reading.seconds > 0 &&
                    json_get_flag(json_object_get(intake->hosts, agent->name), "is_new");
        reading_add_host(&sum, &reading);
        ports += can_hold && is_behind_gate(reported);
        client->may_limit |= can_hold && (!needs_gate || is_behind_gate(reported));
        triage_iops += fmax(json_get_figure(reported, "triage_iops"), 0);
    }
    client_observe(client, is_whole ? &sum : &(Reading){0}, ports);
    if (zone->agents_decide)
        client->limit_iops = triage_iops > 0 ? triage_iops : INFINITY;
}

void intake_take(Intake *intake, const World *world, Zone *zone, double now_s)
{
    EACH_CLIENT (client, zone)
        sum_up_hosts(intake, world, zone, client);
    const char *name;
    json_t *host;
    json_object_foreach (intake->hosts, name, host)
        json_object_del(host, "is_new");
    intake->due_s = now_s + (intake->has_news ? SILENCE : 1) * (double)zone->settings.interval;
    intake->has_news = false;
}

void intake_free(Intake *intake)
{
    json_decref(intake->hosts);
    *intake = (Intake){0};
}
