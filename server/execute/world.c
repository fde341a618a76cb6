#include "server/execute/world.h"

#include "common/memory.h"
#include "server/store/agents.h"
#include "server/store/control.h"

static Agent agent_of(const json_t *row)
{
    Agent agent = {json_get_text(row, "name"), json_get_flag(row, "live"),
                   json_get_flag(row, "revoked"), json_object_get(row, "report"), json_object()};
    size_t index;
    json_t *workload;
    json_array_foreach (json_object_get(agent.report, "workloads"), index, workload)
        if (agent.is_live && json_get_flag(workload, "present"))
            json_object_set(agent.workloads, json_get_text(workload, "name"), workload);
    return agent;
}

static void find_hosts(World *world)
{
    world->hosts_count = world->site->workload_count;
    world->hosts = NEW(Hosts, world->hosts_count);
    const char *name;
    const json_t *reported;
    for (const Agent *agent = world->agents; agent < world->agents + world->agent_count; agent++) {
        json_object_foreach (agent->workloads, name, reported) {
            NameId id = names_find(&world->site->workload_names, name);
            if (id != NO_NAME)
                PUSH(world->hosts[id].items, world->hosts[id].count, agent);
        }
    }
}

bool world_load(Db *db, World *world, Error *error)
{
    const Automation *automation = &world->site->automation;
    Time local = 0;
    world->agents_json = agents_list(db, error);
    world->orders = world->agents_json ? verdicts_load_orders(db, error) : NULL;
    if (!world->orders || !actions_load(db, &world->steps, error) ||
        (automation->window_count && !local_clock(db, automation->time_zone, &local, error)))
        return false;
    world->change_window_in = change_window_wait(automation, local);
    size_t index;
    const json_t *row;
    json_array_foreach (world->agents_json, index, row)
        PUSH(world->agents, world->agent_count, agent_of(row));
    find_hosts(world);
    return true;
}

bool world_load_with_site(Db *db, World *world, Error *error)
{
    static const Site no_site = {.automation = AUTOMATION_DEFAULTS};
    if (!situation_load(db, &world->situation, error) ||
        !(world->borrowed = site_borrow(db, error)))
        return false;
    world->site = world->borrowed->id ? &world->borrowed->site : &no_site;
    return world_load(db, world, error);
}

void world_free(World *world)
{
    for (size_t i = 0; i < world->agent_count; i++)
        json_decref(world->agents[i].workloads);
    for (size_t i = 0; i < world->hosts_count; i++)
        free(world->hosts[i].items);
    free(world->hosts);
    free(world->agents);
    json_decref(world->agents_json);
    json_decref(world->orders);
    steps_free(&world->steps);
    site_return(&world->borrowed);
    *world = (World){0};
}

ControlSettings world_control(const World *world, size_t pool)
{
    ControlSettings settings = site_control(world->site, pool);
    settings.mode = world->situation.paused ? CONTROL_WATCH : settings.mode;
    return settings;
}

const Agent *world_agent(const World *world, const char *name)
{
    for (size_t i = 0; i < world->agent_count; i++)
        if (text_equal(world->agents[i].name, name))
            return &world->agents[i];
    return NULL;
}

static NameId find(const Names *names, const char *name)
{
    return name ? names_find(names, name) : NO_NAME;
}

const Workload *world_workload(const World *world, const char *name)
{
    NameId id = find(&world->site->workload_names, name);
    return id == NO_NAME ? NULL : &world->site->workloads[id];
}

const Pool *world_pool(const World *world, const char *name)
{
    NameId id = find(&world->site->pool_names, name);
    return id == NO_NAME ? NULL : &world->site->pools[id];
}

const CatalogItem *world_item(const World *world, const char *name)
{
    NameId id = find(&world->site->catalog_names, name);
    return id == NO_NAME ? NULL : &world->site->catalog[id];
}

static const json_t *entry_with(const json_t *list, const char *key, const char *value)
{
    size_t index;
    const json_t *entry;
    json_array_foreach (list, index, entry)
        if (value && text_equal(json_get_text(entry, key), value))
            return entry;
    return NULL;
}

const json_t *agent_workload(const Agent *agent, const char *name)
{
    return json_object_get(agent->workloads, name);
}

const json_t *agent_pool(const Agent *agent, const char *name)
{
    return agent->is_live ? entry_with(json_object_get(agent->report, "pools"), "name", name)
                          : NULL;
}

const json_t *world_task(const World *world, const Step *step)
{
    const Agent *agent = world_agent(world, step->host);
    return agent ? entry_with(json_object_get(agent->report, "tasks"), "id", step->task) : NULL;
}
