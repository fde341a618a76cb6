#include "server/execute/machine.h"

#include <math.h>

#include "common/memory.h"
#include "common/numbers.h"
#include "common/units.h"
#include "server/execute/checks.h"
#include "server/execute/limits.h"

/* Gives the reason, to be freed, if its transition applies; else NULL. */
typedef char *Guard(const World *world, const Step *step);

/* What keeps a pending action waiting; NULL if nothing does, and then `*host` can run it. */
static char *obstacle(const World *world, const Step *step, const char **host)
{
    char *reason = check_permission(world, step);
    if (!reason && step->waits_for)
        reason = format_text("it waits for action %s", integer_text(step->waits_for).text);
    reason = reason ? reason : check_agents(world, &step->action, host);
    if (!reason && !step->is_due)
        reason = copy_text("it is not due yet");
    return reason ? reason : check_turn(world, &step->action);
}

static char *is_ready(const World *world, const Step *step)
{
    const char *host = NULL;
    AUTO_FREE char *reason = obstacle(world, step, &host);
    return copy_text(reason ? NULL : step->action.reason);
}

static char *is_unsound(const World *world, const Step *step)
{
    AUTO_FREE char *ready = is_ready(world, step);
    return ready ? check_preconditions(world, &step->action) : NULL;
}

static char *is_withdrawn(const World *world, const Step *step)
{
    (void)world;
    return step->withdrawn_as ? format_text("its plan was %s", step->withdrawn_as) : NULL;
}

static char *is_blocked(const World *world, const Step *step)
{
    (void)world;
    return step->stopped_by
               ? format_text("action %s did not succeed", integer_text(step->stopped_by).text)
               : NULL;
}

static char *is_over(const World *world, const Step *step)
{
    (void)world;
    return step->is_over ? format_text("its time ran out%s%s", step->note ? ": " : "",
                                       step->note ? step->note : "")
                         : NULL;
}

static char *was_advice(const World *world, const Step *step)
{
    bool advice = world->site->automation.modes[step->action.kind] == MODE_ADVISE;
    return copy_text(step->is_over && advice ? "it was advice only" : NULL);
}

static char *is_confirmed(const World *world, const Step *step)
{
    (void)world;
    return copy_text(step->confirmed ? "a person confirmed it" : NULL);
}

static char *has_moved(const World *world, const Step *step)
{
    const Workload *workload = world_workload(world, step->action.workload);
    bool there = workload && text_equal(world->site->pools[workload->pool].name, step->action.to);
    return there && !step->waits_for ? format_text("it is already on %s", step->action.to) : NULL;
}

static char *pool_has_come(const World *world, const Step *step)
{
    for (size_t i = 0; i < world->agent_count; i++)
        if (agent_pool(&world->agents[i], step->action.pool))
            return format_text("%s reports %s", world->agents[i].name, step->action.pool);
    return world_pool(world, step->action.pool) ? format_text("the site has %s", step->action.pool)
                                                : NULL;
}

/* A superseded plan's order still comes. */
static char *order_is_cancelled(const World *world, const Step *step)
{
    (void)world;
    return copy_text(text_equal(step->withdrawn_as, "cancelled")
                         ? "its plan was cancelled after the order was placed; tell the supplier"
                         : NULL);
}

static char *limit_failed(const World *world, const Step *step)
{
    for (const Agent *agent = world->agents; agent < world->agents + world->agent_count; agent++) {
        const char *cause =
            json_get_text(agent_workload(agent, step->action.workload), "limit_error");
        if (cause)
            return format_text("on %s: %s", agent->name, cause);
    }
    return NULL;
}

static char *limit_has_held(const World *world, const Step *step)
{
    (void)world;
    return copy_text(step->is_over && step->progress > 0 ? "it ran to its end" : NULL);
}

static char *task_ended(const World *world, const Step *step, const char *state)
{
    const json_t *task = world_task(world, step);
    const char *note = json_get_text(task, "note");
    return copy_text(!text_equal(json_get_text(task, "state"), state) ? NULL : note ? note : state);
}

static char *task_is_done(const World *world, const Step *step)
{
    return task_ended(world, step, "done");
}

static char *task_failed(const World *world, const Step *step)
{
    return task_ended(world, step, "failed");
}

static char *task_stopped(const World *world, const Step *step)
{
    return task_ended(world, step, "stopped");
}

static char *stopped_for_good(const World *world, const Step *step)
{
    return step->withdrawn_as ? task_stopped(world, step) : NULL;
}

static char *agent_is_revoked(const World *world, const Step *step)
{
    const Agent *agent = world_agent(world, step->host);
    return agent && agent->is_revoked
               ? format_text("%s was revoked before it said how this ended; check there by hand",
                             step->host)
               : NULL;
}

#define ORDER (1u << ACTION_PROVISION)
#define MOVE (1u << ACTION_MIGRATE)
#define LIMIT (1u << ACTION_THROTTLE)
#define TASK (ORDER | MOVE)
#define ANY (TASK | LIMIT)

/* The first row that applies is taken. */
static const struct {
    ActionState from;
    unsigned kinds;
    ActionState to;
    Guard *applies;
} transitions[] = {
    {STATE_PENDING, TASK, STATE_SUCCEEDED, is_confirmed},
    {STATE_PENDING, ANY, STATE_CANCELLED, is_withdrawn},
    {STATE_PENDING, ORDER, STATE_SUCCEEDED, pool_has_come},
    {STATE_PENDING, MOVE, STATE_SUCCEEDED, has_moved},
    {STATE_PENDING, ANY, STATE_ADVISED, was_advice},
    {STATE_PENDING, ANY, STATE_HELD, is_blocked},
    {STATE_PENDING, ANY, STATE_EXPIRED, is_over},
    {STATE_PENDING, ANY, STATE_FAILED, is_unsound},
    {STATE_PENDING, ANY, STATE_RUNNING, is_ready},

    {STATE_RUNNING, LIMIT, STATE_FAILED, limit_failed},
    {STATE_RUNNING, LIMIT, STATE_SUCCEEDED, limit_has_held},
    {STATE_RUNNING, LIMIT, STATE_CANCELLED, is_withdrawn},
    {STATE_RUNNING, LIMIT, STATE_EXPIRED, is_over},
    {STATE_RUNNING, LIMIT, STATE_PENDING, check_permission},

    {STATE_RUNNING, MOVE, STATE_SUCCEEDED, task_is_done},
    {STATE_RUNNING, ORDER, STATE_AWAITING, task_is_done},
    {STATE_RUNNING, TASK, STATE_FAILED, task_failed},
    {STATE_RUNNING, TASK, STATE_FAILED, task_stopped},
    {STATE_RUNNING, TASK, STATE_FAILED, agent_is_revoked},
    {STATE_RUNNING, TASK, STATE_STOPPING, is_withdrawn},
    {STATE_RUNNING, TASK, STATE_STOPPING, check_permission},

    /* It may have been too late to stop. */
    {STATE_STOPPING, MOVE, STATE_SUCCEEDED, task_is_done},
    {STATE_STOPPING, ORDER, STATE_AWAITING, task_is_done},
    {STATE_STOPPING, TASK, STATE_FAILED, task_failed},
    {STATE_STOPPING, TASK, STATE_FAILED, agent_is_revoked},
    {STATE_STOPPING, TASK, STATE_CANCELLED, stopped_for_good},
    {STATE_STOPPING, TASK, STATE_PENDING, task_stopped},

    {STATE_AWAITING, ORDER, STATE_SUCCEEDED, is_confirmed},
    {STATE_AWAITING, ORDER, STATE_SUCCEEDED, pool_has_come},
    {STATE_AWAITING, ORDER, STATE_CANCELLED, order_is_cancelled},
};

static void describe_limit(const World *world, const Step *step, Ruling *ruling)
{
    double total = 0;
    bool binding = false;
    const char *problem = NULL;
    for (size_t i = 0; i < world->agent_count; i++) {
        const json_t *workload = agent_workload(&world->agents[i], step->action.workload);
        total += known_or(json_get_figure(workload, "limit_iops"), 0);
        binding |= json_get_flag(workload, "binding");
        problem = problem ? problem : json_get_text(workload, "problem");
    }
    bool is_lifted = limit_is_lifted(world, world_workload(world, step->action.workload));
    ruling->progress = total > 0 || is_lifted ? 1 : step->progress;
    ruling->note = problem     ? copy_text(problem)
                   : total > 0 ? format_text("at %s IOPS, %s", number_phrase(total).text,
                                             binding ? "binding" : "not binding")
                   : is_lifted
                       ? copy_text("the live controller has lifted it, since no goal needs it now")
                       : copy_text("no agent has confirmed the limit");
}

static void describe_task(const World *world, const Step *step, Ruling *ruling)
{
    const Agent *agent = world_agent(world, step->host);
    const json_t *task = world_task(world, step);
    double speed = json_get_figure(task, "bytes_per_second");
    ruling->progress = known_or(json_get_figure(task, "progress"), step->progress);
    ruling->note = !agent || !agent->is_live     ? format_text("%s is silent", step->host)
                   : json_get_text(task, "note") ? copy_text(json_get_text(task, "note"))
                   : speed > 0
                       ? format_text("on %s, at up to %s/s", step->host, size_phrase(speed).text)
                       : format_text("on %s", step->host);
}

static Ruling stay(const World *world, const Step *step)
{
    Ruling ruling = {step->state, NULL, step->host, step->progress};
    if (step->state == STATE_PENDING)
        ruling.note = obstacle(world, step, &(const char *){NULL});
    else if (step->state == STATE_AWAITING)
        ruling.note = copy_text(step->note);
    else if (step->action.kind == ACTION_THROTTLE)
        describe_limit(world, step, &ruling);
    else
        describe_task(world, step, &ruling);
    return ruling;
}

Ruling machine_judge(const World *world, const Step *step)
{
    bool is_limit = step->action.kind == ACTION_THROTTLE;
    for (size_t i = 0; i < COUNT_OF(transitions); i++) {
        if (transitions[i].from != step->state || !(transitions[i].kinds >> step->action.kind & 1))
            continue;
        Ruling ruling = {transitions[i].to, transitions[i].applies(world, step), step->host,
                         is_limit ? step->progress : NAN};
        if (!ruling.note)
            continue;
        if (ruling.state == STATE_RUNNING && !is_limit)
            free(check_agents(world, &step->action, &ruling.host));
        return ruling;
    }
    return stay(world, step);
}
