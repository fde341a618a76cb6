#include "server/execute/ports.h"

#include <math.h>

#include "common/numbers.h"
#include "planner/control/maestro/ports.h"
#include "server/execute/limits.h"

/* NaN unless this host's gate is one of the workload's ports. */
static double demand_at(const Agent *agent, const Workload *workload)
{
    const json_t *reported = agent_workload(agent, workload->name);
    return is_behind_gate(reported) && json_get_flag(reported, "throttle")
               ? fmax(known_or(json_get_figure(reported, "demand"), 0), 0)
               : NAN;
}

static void add_workload(const World *world, const Workload *workload, double bound, json_t *states)
{
    double all_demand = 0;
    size_t ports = 0;
    for (size_t i = 0; i < world->agent_count; i++) {
        double demand = demand_at(&world->agents[i], workload);
        ports += isnan(demand) ? 0 : 1;
        all_demand += known_or(demand, 0);
    }
    for (const Agent *agent = world->agents; agent < world->agents + world->agent_count; agent++) {
        double demand = demand_at(agent, workload);
        if (isnan(demand))
            continue;
        json_t *controls = controls_to_json(&(Controls){
            .concurrency = bound > 0 ? port_concurrency(bound, demand, all_demand, ports) : 0,
            .share = workload->time_share});
        json_put_text(controls, "workload", workload->name);
        json_array_append_new(json_object_get(json_object_get(states, agent->name), "controls"),
                              controls);
    }
}

void ports_add_controls(const World *world, json_t *states)
{
    for (size_t i = 0; !world->situation.paused && i < world->site->workload_count; i++) {
        const Workload *workload = &world->site->workloads[i];
        double bound = concurrency_wanted(world, workload);
        if (bound > 0 || workload_needs_gate(workload))
            add_workload(world, workload, bound, states);
    }
}
