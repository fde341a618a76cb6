#include "server/execute/approval.h"

#include "common/memory.h"
#include "server/execute/checks.h"
#include "server/store/decisions.h"
#include "server/store/inputs.h"

static bool depends_on(const Action *later, const Action *earlier)
{
    if (earlier->kind == ACTION_PROVISION)
        return later->kind != ACTION_PROVISION &&
               text_equal(later->kind == ACTION_MIGRATE ? later->to : later->pool, earlier->pool);
    if (earlier->kind != ACTION_MIGRATE || earlier->end > later->start)
        return false;
    /* A move to a pool counts on the room, and the calm, that earlier ones left there. */
    return text_equal(later->workload, earlier->workload) || text_equal(later->to, earlier->from);
}

Indices *needs_of(const Plan *plan)
{
    Indices *needs = NEW(Indices, plan->action_count);
    for (size_t earlier = 0; earlier < plan->action_count; earlier++)
        for (size_t i = 0; plan->actions[earlier].kind != ACTION_THROTTLE && i < plan->action_count;
             i++)
            if (i != earlier && depends_on(&plan->actions[i], &plan->actions[earlier]))
                PUSH(needs[i].items, needs[i].count, earlier);
    return needs;
}

void needs_free(Indices *needs, size_t count)
{
    for (size_t i = 0; i < count; i++)
        free(needs[i].items);
    free(needs);
}

bool approval_check(Db *db, const json_t *plan, Error *error)
{
    const char *id = json_get_text(plan, "id");
    if (json_get_flag(plan, "stale")) {
        error_set(error, ERROR_BAD_INPUT, "plan %s is stale: %s", id,
                  json_get_text(plan, "stale_because"));
        return hint(error, "make a new one with \"headroom plan\"");
    }
    AUTO_JSON json_t *overview = actions_overview(db, 0, error);
    const char *moving = json_get_text(overview, "moving");
    if (!moving)
        return overview != NULL;
    error_set(error, ERROR_BAD_INPUT,
              "plan %s cannot be approved while a move of plan %s is under way", id, moving);
    return hint(error, "let it finish and plan again, or stop it with \"headroom cancel %s\"",
                moving);
}

static int64_t id_of(const Plan *plan)
{
    return strtoll(plan->id, NULL, 10);
}

bool approval_grant(Db *db, const json_t *json, Actor actor, bool by_person, int64_t *superseded,
                    Error *error)
{
    AUTO(plan_free) Plan plan = {0};
    Time now; /* the database's: a server whose clock is ahead must not drop the actions */
    if (!plan_from_json(json, &plan, error) || !local_clock(db, NULL, &now, error))
        return false;
    Indices *needs = needs_of(&plan);
    bool granted =
        decision_approve(db, id_of(&plan), superseded, error) &&
        (plan.end <= now || actions_add(db, id_of(&plan), &plan, needs, by_person, error)) &&
        audit_add(db, actor, id_of(&plan), error, "approved plan %s%s%s", plan.id,
                  *superseded ? " in place of plan " : "",
                  *superseded ? integer_text(*superseded).text : "");
    needs_free(needs, plan.action_count);
    return granted;
}

/* The site is as a later action expects only once those before it have run. */
static json_t *preview_action(World *world, const Plan *plan, size_t index, const Indices *needs)
{
    const Action *action = &plan->actions[index];
    Step step = {
        .plan = id_of(plan), .number = (int64_t)index + 1, .action = *action, .cleared = true};
    const char *host = NULL;
    bool is_over =
        (action->kind == ACTION_THROTTLE ? action->end : plan->end) <= world->situation.now;
    AUTO_FREE char *obstacle =
        is_over ? copy_text("its time is over") : check_permission(world, &step);
    obstacle = obstacle ? obstacle : check_agents(world, action, &host);
    obstacle = obstacle || needs->count ? obstacle : check_preconditions(world, action);
    json_t *numbers = json_array();
    for (size_t i = 0; i < needs->count; i++)
        json_array_append_new(numbers, json_integer((json_int_t)needs->items[i] + 1));
    return json_pack("{s:I, s:o, s:b, s:s*, s:s*}", "number", (json_int_t)step.number, "needs",
                     numbers, "would_run", !obstacle, "host", obstacle ? NULL : host, "note",
                     obstacle);
}

json_t *approval_preview(Db *db, const json_t *json, Error *error)
{
    AUTO(plan_free) Plan plan = {0};
    AUTO(world_free) World world = {0};
    Time local;
    if (!plan_from_json(json, &plan, error) || !world_load_with_site(db, &world, error) ||
        !local_clock(db, world.site->automation.time_zone, &local, error))
        return NULL;
    Indices *needs = needs_of(&plan);
    json_t *rows = json_array();
    for (size_t i = 0; i < plan.action_count; i++) {
        json_t *row = preview_action(&world, &plan, i, &needs[i]);
        Time start = time_max(plan.actions[i].start, world.situation.now);
        if (plan.actions[i].kind == ACTION_MIGRATE)
            start +=
                change_window_wait(&world.site->automation, local + start - world.situation.now);
        json_object_set_new(row, "earliest", json_time(start));
        json_array_append_new(rows, row);
    }
    needs_free(needs, plan.action_count);
    return rows;
}
