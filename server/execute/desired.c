#include "server/execute/desired.h"

#include <math.h>

#include "common/memory.h"
#include "common/numbers.h"
#include "server/execute/limits.h"
#include "server/execute/ports.h"
#include "server/execute/terms.h"

/* A host's share leaves it this much room, so that it does not count as binding at once. */
#define ROOM_TO_GROW 1.25
#define LEAST_SHARE 0.02 /* of the limit, for a host that is idle */

void split_limit(double limit, const double *demands, double *shares, size_t count)
{
    AUTO_FREE double *sorted = copy_items(demands, count, sizeof *demands);
    sort_known(sorted, count);
    size_t met = 0;
    for (; met < count && sorted[met] <= limit / (double)(count - met); met++)
        limit -= sorted[met];
    for (size_t i = 0; i < count; i++)
        shares[i] = met == count ? demands[i] + limit / (double)count
                                 : fmin(demands[i], limit / (double)(count - met));
}

static void add_limit(const World *world, const char *name, double limit, json_t *states)
{
    AUTO_FREE const Agent **hosts = NEW(const Agent *, world->agent_count);
    AUTO_FREE double *demands = NEW(double, world->agent_count);
    AUTO_FREE double *shares = NEW(double, world->agent_count);
    size_t count = 0;
    for (const Agent *agent = world->agents; agent < world->agents + world->agent_count; agent++) {
        const json_t *workload = agent_workload(agent, name);
        if (!json_get_flag(workload, "throttle"))
            continue;
        double iops =
            json_get_flag(workload, "binding") ? INFINITY : json_get_figure(workload, "iops");
        hosts[count] = agent;
        demands[count++] = fmax(ROOM_TO_GROW * known_or(iops, INFINITY), LEAST_SHARE * limit);
    }
    split_limit(limit, demands, shares, count);
    for (size_t i = 0; i < count; i++)
        json_array_append_new(json_object_get(json_object_get(states, hosts[i]->name), "limits"),
                              json_pack("{s:s, s:o}", "workload", name, "iops",
                                        json_figure(fmax(ceil(shares[i] - 1e-6), 1))));
}

static json_t *task_of(const World *world, const Step *step)
{
    const Action *action = &step->action;
    json_t *task =
        json_pack("{s:s?, s:s, s:b, s:s*, s:s*, s:s*, s:s*, s:s*, s:s*}", "id", step->task, "kind",
                  action_kind_names[action->kind], "stop", step->state == STATE_STOPPING,
                  "workload", action->workload, "from", action->from, "to", action->to, "item",
                  action->item, "pool", action->pool, "reason", action->reason);
    json_put_figure(task, "price", action->price);
    json_put_figure(task, "bytes_per_second",
                    ceil(action->bytes_per_second * copy_pace(world, action)));
    return task;
}

json_t *desired_states(const World *world)
{
    json_t *states = json_object(), *limit;
    for (size_t i = 0; i < world->agent_count; i++)
        json_object_set_new(states, world->agents[i].name,
                            json_pack("{s:i, s:s, s:I, s:[], s:[], s:[]}", "format", 1, "host",
                                      world->agents[i].name, "lease_seconds",
                                      (json_int_t)world->site->automation.lease, "limits",
                                      "controls", "tasks"));
    ports_add_controls(world, states);
    terms_add(world, states);
    AUTO_JSON json_t *limits = limits_wanted(world);
    const char *name;
    json_object_foreach (limits, name, limit)
        add_limit(world, name, json_number_value(limit), states);
    for (const Step *step = world->steps.items; step < world->steps.items + world->steps.count;
         step++)
        if (step->host && (step->state == STATE_RUNNING || step->state == STATE_STOPPING))
            json_array_append_new(json_object_get(json_object_get(states, step->host), "tasks"),
                                  task_of(world, step));
    return states;
}
