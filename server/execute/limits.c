#include "server/execute/limits.h"

#include <math.h>

#include "common/numbers.h"

static double limit_now(const World *world, const Action *action)
{
    double iops = action->limits[0].iops;
    for (size_t i = 1; i < action->limit_count && action->limits[i].at <= world->situation.now; i++)
        iops = action->limits[i].iops;
    const Workload *workload = world_workload(world, action->workload);
    /* The site may have raised the floor since the plan was made. */
    return workload ? fmax(iops, workload_floor(workload)) : iops;
}

json_t *limits_planned(const World *world)
{
    json_t *limits = json_object();
    for (const Step *step = world->steps.items; step < world->steps.items + world->steps.count;
         step++) {
        const Action *action = &step->action;
        if (action->kind == ACTION_THROTTLE && step->state == STATE_RUNNING)
            json_put_figure(
                limits, action->workload,
                fmin(limit_now(world, action), json_get_figure(limits, action->workload)));
    }
    return limits;
}

bool verdict_is_of(const json_t *verdict, const ControlSettings *settings)
{
    return text_equal(json_get_text(verdict, "controller"),
                      controller_names[settings->controller]) &&
           text_equal(json_get_text(verdict, "mode"), control_mode_names[settings->mode]);
}

/* A pause, or a change to the site, takes effect before the controller's next step. */
static const json_t *orders_for_pool(const World *world, const Pool *pool)
{
    if (!pool)
        return NULL;
    ControlSettings settings = world_control(world, (size_t)(pool - world->site->pools));
    const json_t *orders = json_object_get(world->orders, pool->name);
    return verdict_is_of(orders, &settings) ? orders : NULL;
}

static const json_t *order_for(const World *world, const Workload *workload)
{
    const json_t *orders = orders_for_pool(world, &world->site->pools[workload->pool]);
    return json_object_get(json_object_get(orders, "workloads"), workload->name);
}

/* NaN for none. A plan's limit that the controller has yet to see still holds. */
static double limit_beside(const World *world, const Workload *workload, double planned)
{
    const json_t *order = order_for(world, workload);
    if (isnan(planned) && site_control(world->site, workload->pool).mode == CONTROL_PLANNED)
        return NAN;
    double own = json_get_figure(order, "limit_iops");
    own = isnan(own) ? NAN : fmax(own, workload_floor(workload));
    return fabs(json_get_figure(order, "instead_of") - planned) <= 1e-9 * planned
               ? own
               : fmin(own, planned);
}

json_t *limits_wanted(const World *world)
{
    json_t *limits = limits_planned(world);
    for (size_t i = 0; json_object_size(world->orders) && i < world->site->workload_count; i++) {
        const Workload *workload = &world->site->workloads[i];
        double limit = limit_beside(world, workload, json_get_figure(limits, workload->name));
        json_object_del(limits, workload->name);
        json_put_figure(limits, workload->name, limit);
    }
    return limits;
}

bool limit_is_lifted(const World *world, const Workload *workload)
{
    const json_t *order = workload ? order_for(world, workload) : NULL;
    return json_object_get(order, "instead_of") && !json_object_get(order, "limit_iops");
}

double concurrency_wanted(const World *world, const Workload *workload)
{
    double own = workload->max_concurrency > 0 ? workload->max_concurrency : NAN;
    return known_or(fmin(own, json_get_figure(order_for(world, workload), "concurrency")), 0);
}

double copy_pace(const World *world, const Action *move)
{
    return fmin(
        1, fmin(json_get_figure(orders_for_pool(world, world_pool(world, move->from)), "copy_pace"),
                json_get_figure(orders_for_pool(world, world_pool(world, move->to)), "copy_pace")));
}
