#include "server/api/call.h"

#include "common/memory.h"

#define API "/api/v1/"

const Route routes[] = {
    {"GET", "/healthz", get_health, false},
    {"GET", API "status", get_status, false},
    {"GET", API "site", get_site, false},
    {"POST", API "site", post_site, true},
    {"POST", API "samples", post_samples, true},
    {"GET", API "models", get_models, true},
    {"GET", API "forecast", get_forecast, true},
    {"GET", API "plans", get_plans, false},
    {"POST", API "plans", post_plan, false},
    {"GET", API "plans/#", get_plan, false},
    {"POST", API "plans/#/approve", approve_plan, false},
    {"POST", API "plans/#/reject", reject_plan, false},
    {"POST", API "plans/#/cancel", cancel_plan, false},
    {0},
};

bool check_keys(const json_t *object, const char *const *keys, Error *error)
{
    const char *key;
    const json_t *value;
    json_object_foreach ((json_t *)object, key, value) {
        size_t count = 0;
        bool known = false;
        for (; keys[count]; count++)
            known |= text_equal(keys[count], key);
        if (!known) {
            AUTO_FREE char *list = text_list(keys, count, count, true);
            error_set(error, ERROR_BAD_INPUT, "the request has an unknown key \"%s\"", key);
            return hint(error, "the keys are %s", list);
        }
    }
    return true;
}

json_t *call_object(const Call *call, const char *const *keys, Error *error)
{
    AUTO_JSON json_t *body =
        call->body.length ? json_parse(call->body.data, call->body.length, error) : json_object();
    if (!body)
        error_set_prefix(error, "the request's body");
    else if (!json_is_object(body))
        error_set(error, ERROR_BAD_INPUT, "the request's body is not a JSON object");
    else if (check_keys(body, keys, error))
        return json_incref(body);
    return NULL;
}

bool optional_text(const json_t *object, const char *key, const char **text, Error *error)
{
    const json_t *value = json_object_get(object, key);
    *text = json_string_value(value);
    return *text || !value || json_is_null(value) ||
           bad_input(error, "the request's \"%s\" is not a string", key);
}
