#include "tests/planner/advisor/audit.h"

typedef struct {
    const Site *site;
    const Plan *plan;
    const char *label;
    Time now;
} Moment;

static bool is_running(const Moment *moment, const Action *action, ActionKind kind)
{
    return action->kind == kind && action->start <= moment->now && moment->now < action->end;
}

static double size_at(const Moment *moment, const Workload *workload, Time time)
{
    return workload->size_bytes +
           fmax(workload->growth_bytes_per_second, 0) * (double)(time - moment->plan->start);
}

/* Where it runs; and where it is being copied to, or NULL. */
static const char *place_of(const Moment *moment, const Workload *workload, const Action **copy)
{
    const char *pool = moment->site->pools[workload->pool].name;
    *copy = NULL;
    for (size_t i = 0; i < moment->plan->action_count; i++) {
        const Action *move = &moment->plan->actions[i];
        if (move->kind != ACTION_MIGRATE || !text_equal(move->workload, workload->name) ||
            move->start > moment->now)
            continue;
        cr_assert(!*copy && !workload->pinned && text_equal(move->from, pool), "%s", moment->label);
        cr_assert_geq(move->bytes_per_second * (double)(move->end - move->start),
                      size_at(moment, workload, move->start) - 1, "%s", moment->label);
        if (move->end <= moment->now)
            pool = move->to;
        else
            *copy = move;
    }
    return pool;
}

static double demand_of(const Moment *moment, const Workload *workload)
{
    const DeclaredDemand *demand = &workload->demand;
    return demand
        ->iops[(size_t)((moment->now - moment->plan->start) / demand->every) % demand->count];
}

static double rate_of(const Moment *moment, const Workload *workload)
{
    double limit = INFINITY;
    for (size_t i = 0; i < moment->plan->action_count; i++) {
        const Action *action = &moment->plan->actions[i];
        if (!is_running(moment, action, ACTION_THROTTLE) ||
            !text_equal(action->workload, workload->name))
            continue;
        cr_assert(isinf(limit), "%s: throttles overlap", moment->label);
        for (size_t k = 0; k < action->limit_count && action->limits[k].at <= moment->now; k++)
            limit = action->limits[k].iops;
    }
    cr_assert_geq(limit, workload->min_iops, "%s", moment->label);
    return fmin(demand_of(moment, workload), limit);
}

static bool holds_space(const Moment *moment, const Workload *workload, const char *pool)
{
    const Action *copy;
    return text_equal(place_of(moment, workload, &copy), pool) ||
           (copy && text_equal(copy->to, pool));
}

/* Checks the rules on the pool as it goes. */
static double busy_of(const Moment *moment, const char *pool, const Spec *spec, double capacity,
                      NameId tier)
{
    const Site *site = moment->site;
    double busy = 0, copying = 0, bytes = 0;
    for (const Workload *w = site->workloads; w < site->workloads + site->workload_count; w++) {
        const Action *copy;
        if (!holds_space(moment, w, pool))
            continue;
        double seek_s = w->io.read / spec->read_iops + (1 - w->io.read) / spec->write_iops;
        if (text_equal(place_of(moment, w, &copy), pool))
            busy += rate_of(moment, w) *
                    ((1 - w->io.sequential) * seek_s + w->io.size_bytes / spec->bytes_per_second);
        copying += copy ? copy->bytes_per_second / spec->bytes_per_second : 0;
        bytes += size_at(moment, w, moment->now);
        cr_assert(workload_allows_tier(w, tier), "%s: wrong tier", moment->label);
        for (size_t i = 0; i < w->apart_from.count; i++)
            cr_assert_not(holds_space(moment, &site->workloads[w->apart_from.items[i]], pool),
                          "%s: not apart", moment->label);
    }
    cr_assert(bytes <= capacity && copying <= 0.5 + 1e-8, "%s: %s", moment->label, pool);
    return busy + copying;
}

static double pool_loss(const Moment *moment, const char *pool, const Spec *spec, double capacity,
                        NameId tier)
{
    const Site *site = moment->site;
    double busy = busy_of(moment, pool, spec, capacity, tier), loss = 0;
    for (const Workload *w = site->workloads; w < site->workloads + site->workload_count; w++) {
        const Action *copy;
        bool met = busy < 1 - spec->latency_s / (w->goal_s * (1 - site->margin)) + 1e-7;
        if (text_equal(place_of(moment, w, &copy), pool))
            loss += w->utility.met.factor * demand_of(moment, w) -
                    (met ? w->utility.met : w->utility.missed).factor * rate_of(moment, w) /
                        fmax(busy, 1);
    }
    return loss;
}

static const CatalogItem *item_of(const Site *site, const Action *purchase)
{
    return &site->catalog[names_find(&site->catalog_names, purchase->item)];
}

/* A group is on one pool, unless one of it is being copied. */
static void check_groups(const Moment *moment)
{
    const Site *site = moment->site;
    for (const Workload *w = site->workloads; w < site->workloads + site->workload_count; w++) {
        const Action *own, *other;
        for (size_t i = 0; i < w->together.count; i++) {
            bool same =
                text_equal(place_of(moment, w, &own),
                           place_of(moment, &site->workloads[w->together.items[i]], &other));
            cr_assert(same || own || other, "%s: not together", moment->label);
        }
    }
}

static double hourly_loss(const Moment *moment)
{
    const Site *site = moment->site;
    double loss = 0;
    check_groups(moment);
    for (const Pool *pool = site->pools; pool < site->pools + site->pool_count; pool++)
        loss += pool_loss(moment, pool->name, &pool->spec, pool->capacity_bytes, pool->tier);
    for (size_t i = 0; i < moment->plan->action_count; i++) {
        const Action *action = &moment->plan->actions[i];
        if (action->kind == ACTION_PROVISION) /* it has no room until it arrives */
            loss += pool_loss(moment, action->pool, &item_of(site, action)->spec,
                              moment->now < action->end ? 0 : item_of(site, action)->capacity_bytes,
                              item_of(site, action)->tier);
    }
    return loss;
}

static Time next_change(const Moment *moment)
{
    Time next = time_floor(moment->now, HOUR) + HOUR;
    for (size_t i = 0; i < moment->plan->action_count; i++) {
        const Action *action = &moment->plan->actions[i];
        next = action->start > moment->now ? time_min(next, action->start) : next;
        next = action->end > moment->now ? time_min(next, action->end) : next;
        for (size_t k = 0; k < action->limit_count; k++)
            next = action->limits[k].at > moment->now ? time_min(next, action->limits[k].at) : next;
    }
    return next;
}

static double total_loss(const Site *site, const Plan *plan, const char *label)
{
    double loss = 0;
    for (Moment moment = {site, plan, label, plan->start}; moment.now < plan->end;) {
        Time next = next_change(&moment);
        loss += hourly_loss(&moment) * (double)(next - moment.now) / HOUR;
        moment.now = next;
    }
    return loss;
}

static void check_turns(const Site *site, const Plan *plan, Time time, const char *label)
{
    double copies = 0;
    for (const Action *move = plan->actions; move < plan->actions + plan->action_count; move++)
        copies += move->kind == ACTION_MIGRATE && move->start <= time && time < move->end;
    cr_assert(!site->automation.states_max_moves || copies <= site->automation.max_moves,
              "%s: %g copies at once", label, copies);
}

void audit_plan(const Site *site, const Plan *plan, const char *label)
{
    double prices = 0, spend = 0, slack = 1e-6 * plan->max_utility;
    for (const Action *action = plan->actions; action < plan->actions + plan->action_count;
         action++) {
        cr_assert(plan->start <= action->start && action->start <= action->end &&
                      action->end <= plan->end && *action->reason,
                  "%s", label);
        spend += action->kind == ACTION_MIGRATE ? site->move_cost : 0;
        cr_assert(action->kind != ACTION_MIGRATE ||
                      !change_window_wait(&site->automation, action->start),
                  "%s: outside the change windows", label);
        check_turns(site, plan, action->start, label);
        if (action->kind != ACTION_PROVISION)
            continue;
        const CatalogItem *item = item_of(site, action);
        cr_assert_geq((double)(action->end - action->start), item->lead_time_s, "%s", label);
        prices += item->cost;
        spend += item->cost + item->upkeep * (double)(plan->end - action->end) / (30 * DAY);
    }
    double idle = total_loss(site, &(Plan){.start = plan->start, .end = plan->end}, label);
    double loss = total_loss(site, plan, label);
    cr_assert_leq(prices, site->budget, "%s", label);
    cr_assert_float_eq(plan->spend, spend, 1e-6, "%s", label);
    cr_assert_float_eq(plan->without_action.loss, idle, slack, "%s", label);
    cr_assert_float_eq(plan->with_plan.loss, loss, slack, "%s: %g, not %g", label,
                       plan->with_plan.loss, loss);
    cr_assert_leq(loss + spend, idle + slack, "%s: worse than doing nothing", label);
}
