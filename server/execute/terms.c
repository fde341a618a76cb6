#include "server/execute/terms.h"

#include <math.h>

#include "common/memory.h"
#include "common/numbers.h"
#include "planner/control/triage/terms.h"
#include "server/execute/limits.h"
#include "server/token.h"

/* A portion moves in steps, since each change is written to the host's disk. */
#define PORTION_STEPS 20.0
#define HIDDEN_DEMAND 1.25

/* Starts as {0}. */
typedef struct {
    json_t *peers;   /* every host of the pool */
    json_t *members; /* {host: [its workloads]} */
} Company;

static double claim_of(const json_t *reported)
{
    double iops = fmax(json_get_figure(reported, "iops"), 1);
    return json_get_flag(reported, "binding") ? HIDDEN_DEMAND * iops : iops;
}

static double portion_of(const World *world, const Agent *own, const json_t *reported)
{
    double others = 0;
    for (const Agent *agent = world->agents; agent < world->agents + world->agent_count; agent++) {
        const json_t *same = agent_workload(agent, json_get_text(reported, "name"));
        others += same && agent != own ? claim_of(same) : 0;
    }
    double portion = claim_of(reported) / (claim_of(reported) + others);
    return fmax(round(portion * PORTION_STEPS), 1) / PORTION_STEPS;
}

static void join(Company *company, const Agent *agent, json_t *member)
{
    if (!company->peers)
        *company = (Company){json_array(), json_object()};
    if (!json_object_get(company->members, agent->name)) {
        json_object_set_new(company->members, agent->name, json_array());
        json_array_append_new(company->peers,
                              json_pack("{s:s, s:s*, s:b}", "host", agent->name, "address",
                                        json_get_text(agent->report, "peer_address"), "expected",
                                        agent->is_live));
    }
    json_array_append_new(json_object_get(company->members, agent->name), member);
}

/* It goes by a host's last report however old, so that a server's return disturbs nothing. */
static json_t *enlist(const World *world, const Agent *agent, const json_t *planned,
                      Company *companies)
{
    json_t *intervals = json_object();
    size_t index;
    const json_t *reported;
    json_array_foreach (json_object_get(agent->report, "workloads"), index, reported) {
        const Workload *workload = world_workload(world, json_get_text(reported, "name"));
        if (!workload)
            continue;
        ControlSettings settings = world_control(world, workload->pool);
        if (settings.controller != CONTROLLER_NONE)
            json_put_figure(intervals, workload->name, (double)settings.interval);
        if (!controller_is_triage(settings.controller) || settings.mode == CONTROL_WATCH)
            continue;
        /* A guest that is switched off may be started while the server is away. */
        bool may_limit = json_get_flag(reported, "throttle") &&
                         (settings.mode == CONTROL_ACT || json_object_get(planned, workload->name));
        json_t *member = triage_member_to_json(
            &(TriageMember){stake_of(workload), workload->goal_s, workload->goal_percentile,
                            portion_of(world, agent, reported), may_limit});
        json_put_text(member, "name", workload->name);
        join(&companies[workload->pool], agent, member);
    }
    return intervals;
}

static json_t *peers_but(const Company *company, const char *host)
{
    json_t *others = json_array(), *peer;
    size_t index;
    json_array_foreach (company->peers, index, peer)
        if (!text_equal(json_get_text(peer, "host"), host))
            json_array_append(others, peer);
    return others;
}

static void add_triage(const World *world, size_t pool, const Company *company, json_t *states)
{
    const char *name = world->site->pools[pool].name, *host;
    AUTO_FREE char *seed = format_text("%s %s", world->situation.peer_secret.text, name);
    AUTO_FREE char *key = token_digest(seed);
    TriageRules rules = triage_rules(world->site, pool);
    json_t *members;
    json_object_foreach (company->members, host, members)
        json_array_append_new(json_object_get(json_object_get(states, host), "triage"),
                              json_pack("{s:s, s:s, s:I, s:s, s:o, s:o, s:O}", "pool", name, "host",
                                        host, "interval",
                                        (json_int_t)site_control(world->site, pool).interval, "key",
                                        key, "rules", triage_rules_to_json(&rules), "peers",
                                        peers_but(company, host), "workloads", members));
}

void terms_add(const World *world, json_t *states)
{
    AUTO_FREE Company *companies = NEW(Company, world->site->pool_count);
    AUTO_JSON json_t *planned = limits_planned(world);
    for (const Agent *agent = world->agents; agent < world->agents + world->agent_count; agent++) {
        json_t *state = json_object_get(states, agent->name);
        json_object_set_new(state, "read_every", enlist(world, agent, planned, companies));
        json_object_set_new(state, "triage", json_array());
    }
    for (size_t pool = 0; pool < world->site->pool_count; pool++) {
        if (companies[pool].peers)
            add_triage(world, pool, &companies[pool], states);
        json_decref(companies[pool].peers);
        json_decref(companies[pool].members);
    }
}
