#include "server/execute/checks.h"

#include "common/memory.h"
#include "common/numbers.h"
#include "common/units.h"

char *check_permission(const World *world, const Step *step)
{
    const Action *action = &step->action;
    Mode mode = world->site->automation.modes[action->kind];
    if (mode == MODE_ADVISE)
        return action->kind == ACTION_THROTTLE
                   ? copy_text("advice only")
                   : format_text(
                         "advice only; if you do it, say so with \"headroom confirm %s %s\"",
                         integer_text(step->plan).text, integer_text(step->number).text);
    if (!step->cleared && (mode != MODE_AUTOMATIC || action->needs_person))
        return format_text("it needs a person: \"headroom approve %s\"",
                           integer_text(step->plan).text);
    return copy_text(world->situation.paused ? "automation is paused" : NULL);
}

static bool can_order(const Agent *agent, const Action *action)
{
    size_t index;
    const json_t *item;
    json_array_foreach (json_object_get(agent->report, "items"), index, item)
        if (agent->is_live && text_equal(json_string_value(item), action->item))
            return true;
    return false;
}

/* A hook moves a workload for all its hosts. A copy moves one guest's file. */
static char *find_mover(const World *world, const Action *action, const char **host)
{
    const Agent *copier = NULL;
    size_t hosts = 0;
    for (const Agent *agent = world->agents; agent < world->agents + world->agent_count; agent++) {
        const json_t *workload = agent_workload(agent, action->workload);
        const char *means = json_get_text(workload, "migrate");
        hosts += workload != NULL;
        copier = means ? agent : copier;
        if (text_equal(means, "hook")) {
            *host = agent->name;
            return NULL;
        }
    }
    if (!copier)
        return format_text(hosts ? "its agent's settings do not allow %s to be moved"
                                 : "no agent reports %s",
                           action->workload);
    if (hosts > 1)
        return format_text("%s is on %zu hosts, so only a hook can move it", action->workload,
                           hosts);
    const char *way =
        is_behind_gate(agent_workload(copier, action->workload)) ? "gate" : "directory";
    if (!json_get_text(agent_pool(copier, action->to), way))
        return format_text("%s has no %s for %s; \"headroom agents\" shows its pools", copier->name,
                           way, action->to);
    *host = copier->name;
    return NULL;
}

char *check_agents(const World *world, const Action *action, const char **host)
{
    if (action->kind == ACTION_MIGRATE)
        return find_mover(world, action, host);
    bool seen = false;
    for (const Agent *agent = world->agents; agent < world->agents + world->agent_count; agent++) {
        const json_t *workload = action->workload ? agent_workload(agent, action->workload) : NULL;
        seen |= workload != NULL;
        if (action->kind == ACTION_PROVISION ? can_order(agent, action)
                                             : json_get_flag(workload, "throttle")) {
            *host = agent->name;
            return NULL;
        }
    }
    if (action->kind == ACTION_PROVISION)
        return format_text(
            "no agent can order %s; order it yourself, then use \"headroom confirm\"",
            action->item);
    return format_text(seen ? "its agent's settings do not allow %s to be throttled"
                            : "no agent reports %s",
                       action->workload);
}

char *check_turn(const World *world, const Action *action)
{
    if (action->kind != ACTION_MIGRATE)
        return NULL;
    if (world->change_window_in)
        return format_text("the next change window opens %s UTC",
                           moment_phrase(world->situation.now + world->change_window_in).text);
    size_t moving = 0;
    for (const Step *other = world->steps.items; other < world->steps.items + world->steps.count;
         other++) {
        moving += step_is_moving(other);
        if (step_is_moving(other) && text_equal(other->action.workload, action->workload))
            return format_text("%s is already being moved", action->workload);
    }
    return (double)moving < world->site->automation.max_moves
               ? NULL
               : format_text("%zu move%s under way, which is max_moves", moving,
                             moving == 1 ? " is" : "s are");
}

/* It is there, or it is being copied there. */
static bool takes_room_on(const World *world, const Workload *workload, const Pool *pool)
{
    for (const Step *step = world->steps.items; step < world->steps.items + world->steps.count;
         step++)
        if (step_is_moving(step) && text_equal(step->action.workload, workload->name) &&
            text_equal(step->action.to, pool->name))
            return true;
    return &world->site->pools[workload->pool] == pool;
}

static char *check_target(const World *world, const Workload *workload, const Pool *pool)
{
    const Site *site = world->site;
    if (pool->retire_by != END_OF_TIME)
        return format_text("%s is being retired", pool->name);
    if (!workload_allows_tier(workload, pool->tier))
        return format_text("%s is not of a tier that %s allows", pool->name, workload->name);
    double bytes = known_or(workload->size_bytes, 0), reserved = workload->time_share.reserve;
    for (size_t i = 0; i < site->workload_count; i++) {
        if (!takes_room_on(world, &site->workloads[i], pool))
            continue;
        if (indices_have(&workload->apart_from, i))
            return format_text("%s must stay apart from %s, which is on %s", workload->name,
                               site->workloads[i].name, pool->name);
        bytes += known_or(site->workloads[i].size_bytes, 0);
        reserved += site->workloads[i].time_share.reserve;
    }
    Error error;
    if (workload->time_share.reserve > 0 && !reserves_fit(pool->name, reserved, &error))
        return copy_text(error.message);
    return bytes > pool->capacity_bytes * (1 + 1e-9)
               ? format_text("%s would have to hold %s, and its capacity is %s", pool->name,
                             size_phrase(bytes).text, size_phrase(pool->capacity_bytes).text)
               : NULL;
}

static char *check_order(const World *world, const Action *action)
{
    const CatalogItem *item = world_item(world, action->item);
    if (!item)
        return format_text("the catalog no longer has %s", action->item);
    return item->cost > action->price
               ? format_text("%s now costs %s, and %s was approved", item->name,
                             number_phrase(item->cost).text, number_phrase(action->price).text)
               : NULL;
}

char *check_preconditions(const World *world, const Action *action)
{
    if (action->kind == ACTION_PROVISION)
        return check_order(world, action);
    const Workload *workload = world_workload(world, action->workload);
    if (!workload)
        return format_text("the site no longer has %s", action->workload);
    if (action->kind == ACTION_THROTTLE)
        return NULL;
    const char *now_on = world->site->pools[workload->pool].name;
    const Pool *target = world_pool(world, action->to);
    if (!text_equal(now_on, action->from))
        return format_text("%s is on %s now, not on %s", workload->name, now_on, action->from);
    if (workload->pinned)
        return format_text("%s has been pinned", workload->name);
    return target ? check_target(world, workload, target)
                  : format_text("the site has no pool %s", action->to);
}
