#include "tests/rig/json_schema.h"

json_t *schema_resolve(const json_t *root, const json_t *node)
{
    const char *reference = json_get_text(node, "$ref");
    if (!reference)
        return (json_t *)node;
    node = root;
    for (const char *at = reference; (at = strchr(at, '/')); at++)
        node = json_object_getn(node, at + 1, strcspn(at + 1, "/"));
    cr_assert(node, "there is no %s", reference);
    return (json_t *)node;
}

static bool is_of_type(const json_t *value, const json_t *type)
{
    static const char *const names[] = {
        [JSON_OBJECT] = "object",   [JSON_ARRAY] = "array", [JSON_STRING] = "string",
        [JSON_INTEGER] = "integer", [JSON_REAL] = "number", [JSON_TRUE] = "boolean",
        [JSON_FALSE] = "boolean",   [JSON_NULL] = "null"};
    for (size_t i = 0; i < json_array_size(type); i++)
        if (is_of_type(value, json_array_get(type, i)))
            return true;
    return text_equal(json_string_value(type),
                      json_is_integer(value) ? "number" : names[json_typeof(value)]) ||
           text_equal(json_string_value(type), names[json_typeof(value)]);
}

/* Of the keywords that look no deeper than the value itself. One that is unknown holds of nothing.
 */
static bool holds(const char *keyword, const json_t *term, const json_t *value)
{
    bool is_listed = false, has_all = true;
    for (size_t i = 0; i < json_array_size(term); i++) {
        const json_t *item = json_array_get(term, i);
        is_listed |= json_equal(item, value);
        has_all &= json_object_get(value, json_string_value(item)) != NULL;
    }
    double beyond = json_is_number(value) ? json_number_value(value) - json_number_value(term) : 0;
    if (text_equal(keyword, "format"))
        return !json_is_string(value) ||
               time_parse(json_string_value(value), &(Time){0}, &(Error){0});
    return text_equal(keyword, "type")       ? is_of_type(value, term)
           : text_equal(keyword, "const")    ? json_equal(term, value)
           : text_equal(keyword, "enum")     ? is_listed
           : text_equal(keyword, "required") ? has_all || !json_is_object(value)
           : text_equal(keyword, "minimum")  ? beyond >= 0
           : text_equal(keyword, "maximum")
               ? beyond <= 0
               : strstr(" description default properties additionalProperties items ",
                        phrase(" %s ", keyword).text) != NULL;
}

static const char *misfit_inside(const json_t *root, const json_t *schema, json_t *value,
                                 const char *place)
{
    const char *key, *misfit;
    size_t index;
    json_t *part;
    json_array_foreach (value, index, part)
        if ((misfit = schema_misfit(root, json_object_get(schema, "items"), part, place)))
            return misfit;
    json_object_foreach (value, key, part) {
        const json_t *own = json_object_get(json_object_get(schema, "properties"), key);
        AUTO_FREE char *deeper = format_text("%s.%s", place, key);
        own = own ? own : json_object_get(schema, "additionalProperties");
        if ((misfit = schema_misfit(root, own, part, deeper)))
            return misfit;
    }
    return NULL;
}

const char *schema_misfit(const json_t *root, const json_t *schema, const json_t *value,
                          const char *place)
{
    schema = schema_resolve(root, schema);
    if (!json_is_object(schema))
        return json_is_true(schema) ? NULL : text_of("%s is not described", place);
    const json_t *choices = json_object_get(schema, "anyOf"), *term;
    const char *keyword;
    for (size_t i = 0; i < json_array_size(choices); i++)
        if (!schema_misfit(root, json_array_get(choices, i), value, place))
            return NULL;
    if (choices)
        return schema_misfit(root, json_array_get(choices, 0), value, place);
    json_object_foreach ((json_t *)schema, keyword, term)
        if (!holds(keyword, term, value))
            return text_of("%s breaks its \"%s\"", place, keyword);
    return misfit_inside(root, schema, (json_t *)value, place);
}
