#include "cli/plan_id.h"

#include <string.h>

#include "cli/client.h"
#include "common/memory.h"

bool plan_id_check(const char *id, Error *error)
{
    if (*id && !id[strspn(id, "0123456789")])
        return true;
    error_set(error, ERROR_BAD_INPUT, "\"%s\" is not a plan's id", id);
    return hint(error, "an id is a number; \"headroom plans\" lists them");
}

json_t *plan_call(const Arguments *arguments, const char *id, const char *verb, Error *error)
{
    if (!plan_id_check(id, error))
        return NULL;
    AUTO_FREE char *path = format_text("plans/%s%s%s", id, verb ? "/" : "", verb ? verb : "");
    return verb ? client_post(arguments, path, NULL, error) : client_get(arguments, path, error);
}

void plan_explain_absence(const json_t *plan, Error *error)
{
    const char *id = json_get_text(plan, "id"), *state = json_get_text(plan, "state");
    const char *failure = json_get_text(plan, "failure");
    if (!id || !state)
        error_set(error, ERROR_FAILED, "the server's reply is not a plan");
    else if (failure)
        error_set(error, ERROR_FAILED, "plan %s failed: %s", id, failure);
    else if (text_equal(state, "planning"))
        error_set(error, ERROR_FAILED, "plan %s is still being made", id);
    else
        error_set(error, ERROR_FAILED, "plan %s was %s", id, state);
}

bool plan_add_course(const Arguments *arguments, json_t *plan, Error *error)
{
    if (!argument(arguments, "html") || !json_get_text(plan, "id"))
        return true;
    AUTO_FREE char *path = format_text("plans/%s/course", json_get_text(plan, "id"));
    return json_object_set_new(plan, "course", client_get(arguments, path, error)) == 0;
}
