#include "planner/simulate/works.h"

#include "common/memory.h"
#include "planner/advisor/schedule.h"

void works_take(Simulation *simulation, Plan *plan)
{
    for (size_t i = 0; i < plan->action_count; i++) {
        const Action *action = &plan->actions[i];
        PUSH(simulation->works, simulation->work_count,
             (Work){.action = *action, .bytes_left = action->bytes});
        simulation->budget -= action->kind == ACTION_PROVISION ? action->price : 0;
    }
    plan->action_count = 0;
}

bool works_will_move(const Simulation *simulation, const char *workload)
{
    for (size_t i = 0; i < simulation->work_count; i++) {
        const Work *work = &simulation->works[i];
        if (work->action.kind == ACTION_MIGRATE && !work->is_done &&
            text_equal(work->action.workload, workload))
            return true;
    }
    return false;
}

/* A bought pool is not among the site's names. */
static size_t find_pool(const Site *site, const char *name)
{
    for (size_t i = 0; i < site->pool_count; i++)
        if (text_equal(site->pools[i].name, name))
            return i;
    return NO_INDEX;
}

static void note_work(Simulation *simulation, const char *stage, const Work *work)
{
    AUTO_FREE char *deed = action_phrase(&work->action);
    simulation_note(simulation, "%s: %s", stage, deed);
}

static bool step_throttle(Simulation *simulation, Work *work)
{
    const Action *action = &work->action;
    Time now = simulation_now(simulation);
    Role *role =
        &simulation->roles[names_find(&simulation->site->workload_names, action->workload)];
    work->is_done = now >= action->end;
    while (work->limit + 1 < action->limit_count && action->limits[work->limit + 1].at <= now)
        work->limit++;
    if (!work->is_done)
        role->planned_iops = fmin(role->planned_iops, action->limits[work->limit].iops);
    return true;
}

static bool step_order(Simulation *simulation, Work *work, Error *error)
{
    size_t index = names_find(&simulation->site->catalog_names, work->action.item);
    const CatalogItem *item = &simulation->site->catalog[index];
    if (!work->has_begun) {
        Time ready = time_min(work->action.end, simulation->judge.window.end);
        simulation->spend +=
            purchase_spend(&simulation->judge, &(Purchase){.item = index, .ready = ready});
        simulation->purchases++;
        work->has_begun = true;
        note_work(simulation, "began", work);
    }
    work->is_done = simulation_now(simulation) >= work->action.end;
    if (!work->is_done || find_pool(simulation->site, work->action.pool) != NO_INDEX)
        return true;
    Site *site = simulation_edit(simulation);
    PUSH(site->pools, site->pool_count,
         (Pool){work->action.pool, item->capacity_bytes, item->spec, item->path, site->control,
                item->tier, END_OF_TIME});
    return simulation_apply(simulation, site, error);
}

static void load_with_copy(Simulation *simulation, size_t pool, double speed, bool is_source)
{
    const Problem *judge = &simulation->judge;
    const Indices *path = &simulation->site->pools[pool].path;
    for (size_t i = 0; i <= path->count; i++) {
        size_t queue = i < path->count ? path->items[i] : pool_queue(simulation, pool);
        const Hardware *hardware =
            &judge->hardware[i < path->count ? component_hardware(judge, queue) : pool];
        simulation->plant.queues[queue].copy_busy +=
            speed * (is_source ? hardware->copy_read_byte_s : hardware->copy_write_byte_s);
    }
}

static bool finish_move(Simulation *simulation, Work *work, size_t workload, size_t to,
                        Error *error)
{
    Site *site = simulation_edit(simulation);
    site->workloads[workload].pool = to;
    site->workloads[workload].pinned = true; /* against the unexpected mode, as on a server */
    work->is_done = true;
    note_work(simulation, "done", work);
    return simulation_apply(simulation, site, error);
}

/* It waits for its pool to come, and for an earlier move of the same workload. */
static bool step_move(Simulation *simulation, Work *work, bool copies, Error *error)
{
    const Site *site = simulation->site;
    const Action *action = &work->action;
    size_t workload = names_find(&site->workload_names, action->workload);
    size_t from = find_pool(site, action->from), to = find_pool(site, action->to);
    if (to == NO_INDEX || site->workloads[workload].pool != from)
        return true;
    if (!copies)
        return work->bytes_left > 0 || finish_move(simulation, work, workload, to, error);
    if (!work->has_begun) {
        simulation->spend += site->move_cost;
        simulation->moves++;
        work->has_begun = true;
        note_work(simulation, "began", work);
    }
    double speed = fmin(action->bytes_per_second * live_pace(&simulation->live, from, to),
                        work->bytes_left / (double)simulation->tick + 1);
    work->bytes_left -= speed * (double)simulation->tick;
    load_with_copy(simulation, from, speed, true);
    load_with_copy(simulation, to, speed, false);
    live_add_copy(&simulation->live, from, action->bytes_per_second, true);
    live_add_copy(&simulation->live, to, action->bytes_per_second, false);
    return true;
}

/* What ends comes first, since that builds the controllers anew. */
bool works_step(Simulation *simulation, Error *error)
{
    for (size_t i = 0; i < simulation->site->workload_count; i++)
        simulation->roles[i].planned_iops = INFINITY;
    for (size_t i = 0; i < simulation->plant.queue_count; i++)
        simulation->plant.queues[i].copy_busy = 0;
    live_clear_copies(&simulation->live);
    for (int copies = 0; copies < 2; copies++) {
        for (size_t i = 0; i < simulation->work_count; i++) {
            Work *work = &simulation->works[i];
            ActionKind kind = work->action.kind;
            if (work->is_done || work->action.start > simulation_now(simulation) ||
                (copies && kind != ACTION_MIGRATE))
                continue;
            if (!(kind == ACTION_THROTTLE    ? step_throttle(simulation, work)
                  : kind == ACTION_PROVISION ? step_order(simulation, work, error)
                                             : step_move(simulation, work, copies, error)))
                return false;
        }
    }
    return true;
}
