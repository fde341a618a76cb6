#include "server/control/verdict.h"

#include "common/memory.h"
#include "common/numbers.h"
#include "planner/control/controller.h"
#include "planner/control/explain.h"
#include "server/execute/limits.h"

static double finite_or_unknown(double figure)
{
    return isfinite(figure) ? figure : NAN;
}

static char *reason_for(const World *world, const Zone *zone, const Client *client)
{
    for (size_t i = 0; zone->agents_decide && i < world->agent_count; i++) {
        const json_t *reported = agent_workload(&world->agents[i], client->workload->name);
        if (json_get_text(reported, "triage_reason"))
            return copy_text(json_get_text(reported, "triage_reason"));
    }
    return explain_limit(zone, client);
}

static void describe_seen(const Client *client, json_t *json)
{
    if (!client->seen.is_fresh)
        return;
    json_put_figure(json, "iops", client->seen.iops);
    json_put_figure(json, "demand", client_demand(client));
    json_put_figure(json, "latency_ms", 1000 * client->seen.latency_s);
    json_put_text(json, "region", region_names[client->region]);
}

/* A reason stands for as long as the limit that it gave. */
static json_t *describe_client(const World *world, const Zone *zone, const Client *client,
                               const json_t *before)
{
    json_t *json = json_pack("{s:b}", "may_limit", client->may_limit);
    describe_seen(client, json);
    json_put_figure(json, "floor_iops", client->floor_iops);
    json_put_figure(json, "limit_iops", finite_or_unknown(client->limit_iops));
    json_put_figure(json, "concurrency", client->concurrency > 0 ? client->concurrency : NAN);
    if (zone_overrides_plan(zone, client))
        json_put_figure(json, "instead_of", finite_or_unknown(client->planned_iops));
    AUTO_FREE char *why = reason_for(world, zone, client);
    bool is_held = client_is_limited(client) || client->concurrency > 0;
    json_put_text(json, "why", why || !is_held ? why : json_get_text(before, "why"));
    Time since = json_get_time(before, "since");
    if (is_held)
        json_object_set_new(json, "since",
                            json_time(since == NO_TIME ? world->situation.now : since));
    return json;
}

static json_t *alerts_of(const World *world, const Zone *zone, size_t pool)
{
    AUTO(sentences_free) Sentences alerts = {0};
    if (!zone->agents_decide && pool == zone->resources[0].index)
        explain_alerts(zone, &alerts);
    size_t index;
    const json_t *alert;
    for (const Agent *agent = world->agents; agent < world->agents + world->agent_count; agent++)
        json_array_foreach (json_object_get(agent->report, "alerts"), index, alert)
            if (agent->is_live && json_get_text(alert, "text") &&
                text_equal(json_get_text(alert, "pool"), world->site->pools[pool].name))
                sentences_add(&alerts, "%s", json_get_text(alert, "text"));
    return json_sentences(&alerts);
}

json_t *verdict_make(const World *world, const Zone *zone, size_t pool, const json_t *before)
{
    const json_t *earlier =
        verdict_is_of(before, &zone->settings) ? json_object_get(before, "workloads") : NULL;
    json_t *workloads = json_object();
    EACH_CLIENT (client, zone) {
        const char *name = client->workload->name;
        if (client->workload->pool == pool)
            json_object_set_new(
                workloads, name,
                describe_client(world, zone, client, json_object_get(earlier, name)));
    }
    json_t *verdict = json_pack(
        "{s:s, s:s, s:o, s:o, s:o}", "controller", controller_names[zone->settings.controller],
        "mode", control_mode_names[zone->settings.mode], "decided", json_time(world->situation.now),
        "alerts", alerts_of(world, zone, pool), "workloads", workloads);
    json_put_figure(verdict, "confidence", zone->confidence);
    json_put_figure(verdict, "copy_pace", zone->pace.share < 1 ? zone->pace.share : NAN);
    return verdict;
}

static json_t *picked(const json_t *from, const char *const *keys)
{
    json_t *part = json_object();
    for (; *keys; keys++)
        if (json_object_get(from, *keys))
            json_object_set(part, *keys, json_object_get(from, *keys));
    return part;
}

/* Triage's limits are the agents' own, and a verdict only records them. */
json_t *verdict_orders(const json_t *verdict)
{
    if (text_equal(json_get_text(verdict, "mode"), control_mode_names[CONTROL_WATCH]))
        return json_object();
    json_t *orders =
        picked(verdict, (const char *const[]){"controller", "mode", "copy_pace", NULL});
    if (text_starts_with(json_get_text(verdict, "controller"), controller_names[CONTROLLER_TRIAGE]))
        return orders;
    json_t *workloads = json_object(), *entry;
    const char *name;
    json_object_foreach (json_object_get(verdict, "workloads"), name, entry) {
        AUTO_JSON json_t *order =
            picked(entry, (const char *const[]){"limit_iops", "concurrency", "instead_of", NULL});
        if (json_object_size(order))
            json_object_set(workloads, name, order);
    }
    json_object_set_new(orders, "workloads", workloads);
    return orders;
}

void verdicts_restore(const json_t *verdicts, Zone *zone)
{
    EACH_CLIENT (client, zone) {
        const json_t *verdict =
            json_object_get(verdicts, zone->site->pools[client->workload->pool].name);
        const json_t *entry =
            json_object_get(json_object_get(verdict, "workloads"), client->workload->name);
        if (!entry || !verdict_is_of(verdict, &zone->settings))
            continue;
        client->limit_iops = known_or(json_get_figure(entry, "limit_iops"), INFINITY);
        client->concurrency = known_or(json_get_figure(entry, "concurrency"), 0);
        client->track.planned_iops = known_or(json_get_figure(entry, "instead_of"), INFINITY);
        client->track.free_iops = known_or(json_get_figure(entry, "demand"), 0);
        zone->pace.share = known_or(json_get_figure(verdict, "copy_pace"), 1);
    }
}
