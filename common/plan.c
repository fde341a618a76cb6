#include "common/plan.h"

#include <math.h>
#include <string.h>

#include "common/memory.h"

enum { FORMAT = 1 };

const char *const action_kind_names[ACTION_KINDS] = {"provision", "migrate", "throttle"};

static json_t *limits_to_json(const Action *action)
{
    json_t *limits = json_array();
    for (size_t i = 0; i < action->limit_count; i++)
        json_array_append_new(limits, json_pack("{s:o, s:o}", "at", json_time(action->limits[i].at),
                                                "iops", json_figure(action->limits[i].iops)));
    return limits;
}

json_t *action_to_json(const Action *action)
{
    json_t *json = json_object();
    json_put_text(json, "kind", action_kind_names[action->kind]);
    json_put_text(json, "item", action->item);
    json_put_text(json, "workload", action->workload);
    json_put_text(json, "pool", action->pool);
    json_put_text(json, "from", action->from);
    json_put_text(json, "to", action->to);
    json_object_set_new(json, "start", json_time(action->start));
    json_object_set_new(json, "end", json_time(action->end));
    if (action->kind == ACTION_PROVISION) {
        json_put_figure(json, "price", action->price);
        json_put_figure(json, "break_even_per_hour", action->break_even);
        json_object_set_new(json, "needs_person", json_boolean(action->needs_person));
    } else if (action->kind == ACTION_MIGRATE) {
        json_put_figure(json, "bytes", action->bytes);
        json_put_figure(json, "bytes_per_second", action->bytes_per_second);
    } else {
        json_object_set_new(json, "limits", limits_to_json(action));
    }
    json_put_figure(json, "saves", action->saves);
    json_put_text(json, "reason", action->reason);
    return json;
}

static const JsonFigure predictions[] = {
    {"max_utility", offsetof(Plan, max_utility)},
    {"loss_without_action", offsetof(Plan, without_action.loss)},
    {"loss", offsetof(Plan, with_plan.loss)},
    {"spend", offsetof(Plan, spend)},
    {"hours_missed_without_action", offsetof(Plan, without_action.hours_missed)},
    {"hours_missed", offsetof(Plan, with_plan.hours_missed)},
    {"hours_held_without_action", offsetof(Plan, without_action.hours_held)},
    {"hours_held", offsetof(Plan, with_plan.hours_held)},

    {0},
};

static const JsonFigure cost_range[] = {{"value_at_risk", offsetof(Plan, value_at_risk)},
                                        {"lower_bound", offsetof(Plan, lower_bound)},
                                        {0}};

json_t *plan_to_json(const Plan *plan)
{
    json_t *actions = json_array(), *predicted = json_put_fields(json_object(), predictions, plan);
    for (size_t i = 0; i < plan->action_count; i++)
        json_array_append_new(actions, action_to_json(&plan->actions[i]));
    json_t *json = json_pack(
        "{s:i, s:s*, s:s*, s:o, s:b, s:s*, s:o, s:o, s:o, s:b, s:o, s:o, s:o, s:s*}", "format",
        FORMAT, "id", plan->id, "state", plan->state, "warnings", json_sentences(&plan->warnings),
        "confident", plan->confident, "planner", plan->planner, "start", json_time(plan->start),
        "end", json_time(plan->end), "budget", json_figure(plan->budget), "real_money",
        plan->real_money, "actions", actions, "predicted", predicted, "problems",
        json_sentences(&plan->problems), "nearest_risk", plan->nearest_risk);
    if (!isnan(plan->lower_bound)) {
        json_put_figure(predicted, "expected_cost", plan->with_plan.loss + plan->spend);
        json_put_fields(predicted, cost_range, plan);
    }
    if (plan->what_if.count)
        json_object_set_new(json, "what_if", json_sentences(&plan->what_if));
    if (plan->broken_rules)
        json_put_figure(json, "broken_rules", (double)plan->broken_rules);
    if (plan->keeps_earlier)
        json_object_set_new(json, "keeps_earlier", json_true());
    if (plan->was_cut_short)
        json_object_set_new(json, "cut_short", json_true());
    json_object_set(json, "course", plan->course);
    return json;
}

static char *get_copy(const json_t *object, const char *key)
{
    return copy_text(json_get_text(object, key));
}

static bool is_whole(const Action *action)
{
    if (action->start == NO_TIME || action->end == NO_TIME || !action->reason)
        return false;
    if (action->kind == ACTION_PROVISION)
        return action->item && action->pool;
    if (action->kind == ACTION_MIGRATE)
        return action->workload && action->from && action->to;
    return action->kind == ACTION_THROTTLE && action->workload && action->limit_count;
}

Action action_from_json(const json_t *json)
{
    Action action = {.start = json_get_time(json, "start"),
                     .end = json_get_time(json, "end"),
                     .reason = get_copy(json, "reason"),
                     .saves = json_get_figure(json, "saves"),
                     .workload = get_copy(json, "workload"),
                     .pool = get_copy(json, "pool"),
                     .item = get_copy(json, "item"),
                     .price = json_get_figure(json, "price"),
                     .break_even = json_get_figure(json, "break_even_per_hour"),
                     .needs_person = json_get_flag(json, "needs_person"),
                     .from = get_copy(json, "from"),
                     .to = get_copy(json, "to"),
                     .bytes = json_get_figure(json, "bytes"),
                     .bytes_per_second = json_get_figure(json, "bytes_per_second")};
    while (action.kind < ACTION_KINDS &&
           !text_equal(action_kind_names[action.kind], json_get_text(json, "kind")))
        action.kind++;
    size_t index;
    const json_t *limit;
    json_array_foreach (json_object_get(json, "limits"), index, limit)
        PUSH(action.limits, action.limit_count,
             (Limit){json_get_time(limit, "at"), json_get_figure(limit, "iops")});
    return action;
}

bool plan_from_json(const json_t *json, Plan *plan, Error *error)
{
    *plan = (Plan){.id = get_copy(json, "id"),
                   .state = get_copy(json, "state"),
                   .planner = get_copy(json, "planner"),
                   .start = json_get_time(json, "start"),
                   .end = json_get_time(json, "end"),
                   .budget = json_get_figure(json, "budget"),
                   .real_money = json_get_flag(json, "real_money"),
                   .confident = json_get_flag(json, "confident"),
                   .keeps_earlier = json_get_flag(json, "keeps_earlier"),
                   .broken_rules = json_get_count(json, "broken_rules"),
                   .was_cut_short = json_get_flag(json, "cut_short"),
                   .nearest_risk = get_copy(json, "nearest_risk")};
    json_get_sentences(json, "what_if", &plan->what_if);
    json_get_sentences(json, "warnings", &plan->warnings);
    json_get_sentences(json, "problems", &plan->problems);
    json_get_fields(json_object_get(json, "predicted"), predictions, plan);
    json_get_fields(json_object_get(json, "predicted"), cost_range, plan);
    bool whole =
        json_get_figure(json, "format") == FORMAT && plan->start != NO_TIME && plan->end != NO_TIME;
    size_t index;
    const json_t *action;
    json_array_foreach (json_object_get(json, "actions"), index, action) {
        PUSH(plan->actions, plan->action_count, action_from_json(action));
        whole = whole && is_whole(&plan->actions[index]);
    }
    if (whole)
        return true;
    plan_free(plan);
    return fail(error, "this is not a whole plan of format %d", FORMAT);
}

char *action_phrase(const Action *action)
{
    if (action->kind == ACTION_PROVISION)
        return format_text("order %s as %s", action->item, action->pool);
    if (action->kind == ACTION_MIGRATE)
        return format_text("move %s from %s to %s", action->workload, action->from, action->to);
    return format_text("throttle %s", action->workload);
}

void action_free(Action *action)
{
    free(action->reason);
    free(action->workload);
    free(action->pool);
    free(action->item);
    free(action->from);
    free(action->to);
    free(action->limits);
}

static int by_start(const void *left, const void *right)
{
    const Action *a = left, *b = right;
    if (a->start != b->start)
        return a->start < b->start ? -1 : 1;
    if (a->kind != b->kind)
        return a->kind < b->kind ? -1 : 1;
    return a->workload ? strcmp(a->workload, b->workload) : strcmp(a->pool, b->pool);
}

void plan_sort_actions(Plan *plan)
{
    if (plan->action_count)
        qsort(plan->actions, plan->action_count, sizeof *plan->actions, by_start);
}

void plan_free(Plan *plan)
{
    for (size_t i = 0; i < plan->action_count; i++)
        action_free(&plan->actions[i]);
    free(plan->actions);
    free(plan->id);
    free(plan->state);
    free(plan->planner);
    free(plan->nearest_risk);
    json_decref(plan->course);
    sentences_free(&plan->warnings);
    sentences_free(&plan->problems);
    sentences_free(&plan->what_if);
    *plan = (Plan){0};
}
