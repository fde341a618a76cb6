#include "planner/report/deeds.h"

#include "common/memory.h"

static Deed deed_of(const json_t *action, const json_t *row)
{
    const char *state = json_get_text(row, "state");
    Time changed = json_get_time(row, "changed");
    Deed deed = {.action = action_from_json(action),
                 .state = state ? state : "never ran",
                 .started = json_get_time(row, "started")};
    bool succeeded = text_equal(state, "succeeded");
    /* One that a person did, and then confirmed, has no start of its own. */
    if (succeeded && deed.started == NO_TIME)
        deed.started = changed;
    deed.is_paid_for = succeeded || text_equal(state, "awaiting");
    if (deed.action.kind != ACTION_THROTTLE)
        deed.effect = succeeded ? (Span){changed, END_OF_TIME} : (Span){0, 0};
    else if (deed.started != NO_TIME && !text_equal(state, "failed"))
        deed.effect =
            (Span){deed.started, text_equal(state, "running") ? deed.action.end : changed};
    return deed;
}

Deeds deeds_of(const json_t *plan)
{
    const json_t *actions = json_object_get(plan, "actions"), *action;
    Deeds deeds = {NEW(Deed, json_array_size(actions)), json_array_size(actions)};
    size_t index;
    json_array_foreach (actions, index, action)
        deeds.items[index] =
            deed_of(action, json_array_get(json_object_get(plan, "execution"), index));
    return deeds;
}

void deeds_free(Deeds *deeds)
{
    for (size_t i = 0; i < deeds->count; i++)
        action_free(&deeds->items[i].action);
    free(deeds->items);
    *deeds = (Deeds){0};
}
