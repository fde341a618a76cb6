#include "planner/control/chameleon/engine.h"

#include "common/memory.h"
#include "planner/control/chameleon/knowledge.h"
#include "planner/control/chameleon/objective.h"
#include "planner/linear.h"

/* A curve's corners are at waits this factor apart, so its chords are within 4% of it. */
#define CORNER_SPACING 1.5
#define DEVIATIONS_KEPT 1.5 /* of the load that no limit steadies */
enum { CORNERS = 14 };

/* A route, with the tightest budget of those that are owed a goal along it. */
typedef struct {
    const Client *client;
    double wait_s; /* the budget, less the idle latencies */
    size_t row;
} Goal;

typedef struct {
    const Zone *zone;
    Allowance *allowances;
    Linear program; /* its first rows are the resources' */
    Goal *goals;
    size_t goal_count;
    double *scales;    /* by resource: its time for a load of 1, with the caution */
    size_t *owners;    /* by variable, for the workloads', which come first: the client */
    double *iops_each; /* and the rate that one unit of it is */
    size_t owned_count;
} Engine;

static void engine_free(Engine *engine)
{
    linear_free(&engine->program);
    free(engine->goals);
    free(engine->scales);
    free(engine->owners);
    free(engine->iops_each);
}

static bool same_route(const Client *a, const Client *b)
{
    bool same = a->route_length == b->route_length;
    for (size_t stop = 0; same && stop < a->route_length; stop++)
        same = a->route[stop] == b->route[stop];
    return same;
}

static void list_goals(Engine *engine)
{
    const Zone *zone = engine->zone;
    AUTO_FREE double *no_loads = NEW(double, zone->resource_count);
    EACH_CLIENT (client, zone) {
        if (!client->is_owed)
            continue;
        double wait_s = latency_budget(zone, client) - route_latency(zone, client, no_loads);
        size_t index = 0;
        while (index < engine->goal_count && !same_route(engine->goals[index].client, client))
            index++;
        if (index == engine->goal_count)
            PUSH(engine->goals, engine->goal_count, (Goal){client, wait_s, 0});
        engine->goals[index].wait_s = fmin(engine->goals[index].wait_s, wait_s);
    }
}

/* Each resource starts as busy as the lowest rates make it, and the wobble of the free ones. */
static void add_resource_rows(Engine *engine, double caution)
{
    const Zone *zone = engine->zone;
    AUTO_FREE double *lows = NEW(double, zone->client_count);
    AUTO_FREE double *variances = NEW(double, zone->resource_count);
    EACH_CLIENT (client, zone) {
        lows[client - zone->clients] = engine->allowances[client - zone->clients].low;
        for (size_t stop = 0; !client->is_binding && stop < client->route_length; stop++)
            variances[client->route[stop]] +=
                client->track.variance * pow(known_of(client)->costs[stop], 2);
    }
    AUTO_FREE double *loads = loads_at(zone, lows);
    engine->scales = NEW(double, zone->resource_count);
    for (size_t i = 0; i < zone->resource_count; i++) {
        engine->scales[i] = refit_of(zone, i)->scale / (1 - caution);
        linear_add_row(&engine->program, -INFINITY,
                       -engine->scales[i] * (loads[i] + DEVIATIONS_KEPT * sqrt(variances[i])));
    }
}

/* A unit of each variable is all the time of the resource that the workload takes most of. */
static void add_client(Engine *engine, const Client *client)
{
    size_t index = (size_t)(client - engine->zone->clients);
    const Allowance *allowance = &engine->allowances[index];
    const double *costs = known_of(client)->costs;
    double dearest = 1e-12, from = allowance->low;
    for (size_t stop = 0; stop < client->route_length; stop++)
        dearest = fmax(dearest, costs[stop] * engine->scales[client->route[stop]]);
    Stretch stretches[MOST_STRETCHES];
    size_t count = objective_outline(engine->zone, client, stretches);
    for (const Stretch *stretch = stretches; stretch < stretches + count; stretch++) {
        double to = fmin(stretch->to_iops, allowance->high);
        if (!(to > from))
            continue;
        size_t variable = linear_add_variable(&engine->program, 0, (to - from) * dearest,
                                              stretch->slope / dearest);
        for (size_t stop = 0; stop < client->route_length; stop++)
            linear_add_term(&engine->program, client->route[stop], variable,
                            costs[stop] * engine->scales[client->route[stop]] / dearest);
        engine->owners[engine->owned_count] = index;
        engine->iops_each[engine->owned_count++] = 1 / dearest;
        from = to;
    }
}

/* GLPK's tolerances are absolute, so the gains are brought to either side of 1. */
static void centre_gains(Linear *program)
{
    double sum = 0, count = 0;
    for (size_t i = 0; i < program->variable_count; i++) {
        sum += program->variables[i].gain != 0 ? log(fabs(program->variables[i].gain)) : 0;
        count += program->variables[i].gain != 0;
    }
    double factor = count > 0 ? exp(-sum / count) : 1;
    for (size_t i = 0; i < program->variable_count; i++)
        program->variables[i].gain *= factor;
}

static bool crosses(const Goal *goal, size_t resource)
{
    return indices_have(&(Indices){(size_t *)goal->client->route, goal->client->route_length},
                        resource);
}

/* Chords lie above a queueing curve, so they err on the safe side. */
static void add_curve(Engine *engine, size_t resource)
{
    const Curve *curve = &refit_of(engine->zone, resource)->curve;
    double longest_s = INFINITY, busy = 0, wait_s = 0;
    for (const Goal *goal = engine->goals; goal < engine->goals + engine->goal_count; goal++)
        longest_s = crosses(goal, resource) ? fmin(longest_s, goal->wait_s) : longest_s;
    if (isinf(longest_s) || !resource_delays(&engine->zone->resources[resource])) {
        engine->program.rows[resource].high = INFINITY;
        return;
    }
    for (int corner = CORNERS - 1; corner >= 0; corner--) {
        double next_s = longest_s / pow(CORNER_SPACING, corner);
        double next = next_s / (next_s + curve->queue_s);
        size_t variable = linear_add_variable(&engine->program, 0, 1, 0);
        linear_add_term(&engine->program, resource, variable, busy - next);
        for (const Goal *goal = engine->goals; goal < engine->goals + engine->goal_count; goal++)
            if (crosses(goal, resource))
                linear_add_term(&engine->program, goal->row, variable,
                                (next_s - wait_s) / goal->wait_s);
        busy = next;
        wait_s = next_s;
    }
}

bool engine_solve(const Zone *zone, Allowance *allowances, double caution)
{
    AUTO(engine_free)
    Engine engine = {.zone = zone,
                     .allowances = allowances,
                     .owners = NEW(size_t, zone->client_count * MOST_STRETCHES),
                     .iops_each = NEW(double, zone->client_count *MOST_STRETCHES)};
    for (size_t i = 0; i < zone->client_count; i++)
        allowances[i].iops = allowances[i].low;
    list_goals(&engine);
    add_resource_rows(&engine, caution);
    for (Goal *goal = engine.goals; goal < engine.goals + engine.goal_count; goal++) {
        if (!(goal->wait_s > 0))
            return false;
        goal->row = linear_add_row(&engine.program, -INFINITY, 1);
    }
    EACH_CLIENT (client, zone)
        add_client(&engine, client);
    centre_gains(&engine.program);
    for (size_t i = 0; i < zone->resource_count; i++)
        add_curve(&engine, i);
    if (!linear_maximise(&engine.program))
        return false;
    for (size_t i = 0; i < engine.owned_count; i++)
        allowances[engine.owners[i]].iops +=
            fmax(engine.program.variables[i].value, 0) * engine.iops_each[i];
    return true;
}
