/* The route that explains a workload's present limit in plain words. */
#include <math.h>

#include "common/memory.h"
#include "common/units.h"
#include "server/api/call.h"
#include "server/api/control.h"
#include "server/execute/limits.h"
#include "server/store/control.h"

enum { EVENTS_SHOWN = 5 };

typedef struct {
    const World *world;
    const Workload *workload;
    ControlSettings settings;
    const json_t *pool, *entry; /* from control_of_pools */
    double planned, wanted;     /* limits; NaN for none */
    /* By its hosts' reports. */
    size_t hosts;
    double iops, limit_iops;
    bool is_binding, may_throttle;
    const char *problem;
    Sentences lines;
} Case;

static void case_free(Case *it)
{
    sentences_free(&it->lines);
}

static void hear_hosts(Case *it)
{
    it->iops = it->limit_iops = NAN;
    for (size_t i = 0; i < it->world->agent_count; i++) {
        const json_t *reported = agent_workload(&it->world->agents[i], it->workload->name);
        double iops = json_get_figure(reported, "iops"),
               limit = json_get_figure(reported, "limit_iops");
        it->hosts += reported != NULL;
        it->iops = fmax(it->iops + iops, fmax(it->iops, iops));
        it->limit_iops = fmax(it->limit_iops + limit, fmax(it->limit_iops, limit));
        it->is_binding |= json_get_flag(reported, "binding");
        it->may_throttle |= json_get_flag(reported, "throttle");
        if (!it->problem)
            it->problem = json_get_text(
                reported, json_get_text(reported, "limit_error") ? "limit_error" : "problem");
    }
}

static void say_limit(Case *it)
{
    const char *name = it->workload->name;
    double concurrency =
        it->world->situation.paused ? 0 : ceil(concurrency_wanted(it->world, it->workload));
    if (!it->hosts)
        sentences_add(&it->lines,
                      "No connected agent reports %s, so Headroom neither sees nor limits it.",
                      name);
    else if (it->limit_iops > 0)
        sentences_add(&it->lines, "%s is limited to %s IOPS, which %s.", name,
                      number_phrase(it->limit_iops).text,
                      it->is_binding ? "holds it back" : "is more than it asks for now");
    else if (it->wanted > 0 && it->may_throttle)
        sentences_add(&it->lines,
                      "%s is to be limited to %s IOPS, and its host has yet to confirm that.", name,
                      number_phrase(ceil(it->wanted)).text);
    else if (concurrency > 0 && it->may_throttle)
        sentences_add(
            &it->lines,
            "%s has no limit on its rate. A gate bounds it to %.0f outstanding request%s.", name,
            concurrency, concurrency == 1 ? "" : "s");
    else
        sentences_add(&it->lines, "%s has no limit from Headroom.%s", name,
                      it->is_binding
                          ? " Its last sample shows it held back: by a time share, a limit that "
                            "was set on its host, or one that has just been lifted."
                          : "");
}

static void say_plan(Case *it)
{
    const Steps *steps = &it->world->steps;
    for (const Step *step = steps->items; step < steps->items + steps->count; step++)
        if (step->action.kind == ACTION_THROTTLE && step->state == STATE_RUNNING &&
            text_equal(step->action.workload, it->workload->name))
            sentences_add(&it->lines, "Plan %s throttles it until %s UTC, now to %s IOPS: %s.",
                          integer_text(step->plan).text, moment_phrase(step->action.end).text,
                          number_phrase(it->planned).text, step->action.reason);
    if (limit_is_lifted(it->world, it->workload))
        sentences_add(&it->lines,
                      "The controller has lifted that limit, since no goal needs it now.");
}

static void say_controller(Case *it)
{
    const char *held_to = json_get_text(it->entry, "held_to"),
               *why = json_get_text(it->entry, "why");
    const char *controller = controller_names[it->settings.controller],
               *pool = json_get_text(it->pool, "pool");
    bool watches = it->settings.mode == CONTROL_WATCH;
    if (it->settings.controller == CONTROLLER_NONE)
        sentences_add(&it->lines, "Pool %s has no live controller.", pool);
    else if (held_to)
        sentences_add(
            &it->lines, "The controller of %s (%s) %s limited it since %s UTC, now to %s. %s", pool,
            controller, watches ? "only watches. It would have" : "has",
            moment_phrase(json_get_time(it->entry, "since")).text, held_to, why ? why : "");
    else if (it->hosts && !it->may_throttle)
        sentences_add(
            &it->lines,
            "Its agent's settings do not allow \"throttle\", so no controller can limit it.");
    else if (it->entry && it->settings.mode == CONTROL_PLANNED && isnan(it->planned))
        sentences_add(&it->lines,
                      "The controller of %s may limit it only while a plan throttles it.", pool);
    else if (json_is_false(json_object_get(it->entry, "may_limit")) &&
             it->settings.controller == CONTROLLER_MAESTRO)
        sentences_add(&it->lines, "It is not behind a gate, so Maestro cannot hold it.");
    else if (it->entry && isnan(it->planned))
        sentences_add(&it->lines, "The controller of %s (%s) %s no need to limit it.", pool,
                      controller, watches ? "only watches, and sees" : "sees");
    double floor_iops = json_get_figure(it->entry, "floor_iops");
    if (json_get_figure(it->entry, "limit_iops") <= floor_iops + 1e-6)
        sentences_add(&it->lines, "That is its floor (\"min_iops\"), so it will go no lower.");
    if (it->world->situation.paused)
        sentences_add(&it->lines, "Automation is paused until \"headroom resume\".");
}

static void say_standing(Case *it)
{
    const Workload *workload = it->workload;
    double latency_s = json_get_figure(it->entry, "latency_ms") / 1000;
    if (it->iops >= 0 && latency_s > 0 && workload->goal_s > 0)
        sentences_add(&it->lines, "It runs at %s IOPS and %s, %s its goal of %s.",
                      number_phrase(round(it->iops)).text, duration_phrase(latency_s).text,
                      latency_s > workload->goal_s ? "past" : "within", goal_phrase(workload).text);
    else if (it->iops >= 0)
        sentences_add(&it->lines, "It runs at %s IOPS.", number_phrase(round(it->iops)).text);
    if (it->problem)
        sentences_add(&it->lines, "Its agent reports a problem: %s.", it->problem);
    json_get_sentences(it->pool, "alerts", &it->lines);
}

static json_t *explain(const World *world, const Workload *workload, const json_t *pool,
                       json_t *events)
{
    AUTO_JSON json_t *planned = limits_planned(world);
    AUTO_JSON json_t *wanted = limits_wanted(world);
    AUTO(case_free)
    Case it = {world,
               workload,
               world_control(world, workload->pool),
               pool,
               json_object_get(json_object_get(pool, "workloads"), workload->name),
               json_get_figure(planned, workload->name),
               .wanted = json_get_figure(wanted, workload->name)};
    hear_hosts(&it);
    say_limit(&it);
    say_plan(&it);
    say_controller(&it);
    say_standing(&it);
    return json_pack("{s:s, s:O, s:o, s:b, s:o, s:O}", "workload", workload->name, "pool",
                     json_object_get(pool, "pool"), "limit_iops", json_figure(it.limit_iops),
                     "binding", it.is_binding, "explanation", json_sentences(&it.lines), "events",
                     events);
}

static void refuse_stranger(Call *call, const Site *site, const char *name, Error *error)
{
    AUTO_FREE const char **names = NEW(const char *, site->workload_count);
    for (size_t i = 0; i < site->workload_count; i++)
        names[i] = site->workloads[i].name;
    const char *nearest = text_nearest(name, names, site->workload_count);
    call->status = 404;
    error_set(error, ERROR_BAD_INPUT, "the site has no workload \"%s\"", name);
    if (nearest)
        error_set_hint(error, "did you mean \"%s\"?", nearest);
}

json_t *get_why(Call *call, Error *error)
{
    const char *name = json_get_text(call->query, "workload");
    AUTO(world_free) World world = {0};
    if (!check_keys(call->query, (const char *const[]){"workload", NULL}, error) ||
        (!name && !bad_input(error, "the query needs a \"workload\"")) ||
        !world_load_with_site(call->db, &world, error))
        return NULL;
    const Workload *workload = world_workload(&world, name);
    if (!workload) {
        refuse_stranger(call, world.site, name, error);
        return NULL;
    }
    AUTO_JSON json_t *pools = control_of_pools(call->db, &world, error);
    AUTO_JSON json_t *events = pools ? events_list(call->db, name, EVENTS_SHOWN, error) : NULL;
    return events ? explain(&world, workload, json_array_get(pools, workload->pool), events) : NULL;
}
