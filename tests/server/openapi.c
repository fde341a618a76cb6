/* docs/openapi.yaml, against the routes and against what a real server replies. */
#include "server/openapi.h"

#include <ctype.h>

#include "server/api/call.h"
#include "tests/rig/hooks.h"
#include "tests/rig/json_schema.h"
#include "tests/rig/watching.h"

TestSuite(openapi, .timeout = 300);

static json_t *description(void)
{
    Error error = {0};
    json_t *api = openapi_read(&error);
    cr_assert(api, "%s", error.message);
    return api;
}

/* {operationId: the operation, with its `method` and `path`}. */
static json_t *operations_of(const json_t *api)
{
    json_t *operations = json_object(), *methods, *operation;
    const char *path, *method;
    json_object_foreach (json_object_get(api, "paths"), path, methods) {
        json_object_foreach (methods, method, operation) {
            const char *id = json_get_text(operation, "operationId");
            cr_assert(id && !json_object_get(operations, id), "%s needs its own operationId", path);
            Phrase upper = phrase("%s", method);
            for (char *letter = upper.text; *letter; letter++)
                *letter = (char)toupper(*letter);
            json_t *entry = json_pack("{s:s, s:s}", "method", upper.text, "path", path);
            json_object_update(entry, operation);
            json_object_set_new(operations, id, entry);
        }
    }
    return operations;
}

static const char *example_of(const json_t *holder)
{
    const json_t *example = json_object_get(holder, "example");
    AUTO_FREE char *dumped = json_dumps(example, JSON_ENCODE_ANY);
    cr_assert(dumped, "%s has no example", json_get_text(holder, "name"));
    return text_of("%s", json_is_string(example) ? json_string_value(example) : dumped);
}

/* With its parameters' examples, and `id` if that is not NULL; or as a Route has it. */
static const char *path_of(const json_t *api, const json_t *operation, const char *id,
                           bool as_route)
{
    const char *path = json_get_text(operation, "path");
    AUTO(buffer_free) Buffer query = {0};
    buffer_add(&query, "");
    size_t index;
    const json_t *item;
    json_array_foreach (json_object_get(operation, "parameters"), index, item) {
        const json_t *parameter = schema_resolve(api, item);
        if (!json_object_get(parameter, "example") && !json_get_flag(parameter, "required"))
            continue;
        const char *name = json_get_text(parameter, "name"), *value = example_of(parameter);
        const char *gap = strstr(path, text_of("{%s}", name));
        cr_assert_eq(gap != NULL, text_equal(json_get_text(parameter, "in"), "path"), "%s", path);
        value = id && text_equal(name, "id") ? id : value;
        if (gap)
            path = text_of("%.*s%s%s", (int)(gap - path), path,
                           !as_route         ? value
                           : isdigit(*value) ? "#"
                                             : "*",
                           gap + strlen(name) + 2);
        else if (!as_route)
            url_add_parameter(&query, name, value);
    }
    return text_of("%s%s", path, query.data);
}

/* A comma that YAML took for the end of a text leaves a key with no value. */
static void check_whole(const json_t *api, json_t *node)
{
    const char *key;
    size_t index;
    json_t *part;
    schema_resolve(api, node);
    json_array_foreach (node, index, part)
        check_whole(api, part);
    json_object_foreach (node, key, part) {
        cr_assert_not(json_is_null(part), "\"%s\" has no value", key);
        check_whole(api, part);
    }
}

Test(openapi, it_has_every_route_and_no_other)
{
    AUTO_JSON json_t *api = description();
    AUTO_JSON json_t *operations = operations_of(api);
    AUTO_JSON json_t *unmatched = json_object();
    check_whole(api, api);
    const char *id;
    json_t *operation;
    json_object_foreach (operations, id, operation) {
        const char *path = path_of(api, operation, NULL, true);
        const json_t *security = json_array_get(json_object_get(operation, "security"), 0);
        cr_assert_eq(json_object_get(security, "agent") != NULL,
                     text_starts_with(path, AGENT_ROUTES));
        json_put_text(unmatched, text_of("%s %s", json_get_text(operation, "method"), path), id);
    }
    for (const Route *const *table = route_tables; *table; table++)
        for (const Route *route = *table; route->path; route++)
            cr_assert(json_object_del(unmatched, text_of("%s %s", route->method, route->path)) == 0,
                      "docs/openapi.yaml lacks %s %s", route->method, route->path);
    cr_assert_eq(json_object_size(unmatched), 0, "there is no route %s",
                 json_object_iter_key(json_object_iter(unmatched)));
}

typedef struct {
    const Server *server;
    json_t *api, *operations;
    json_t *untried; /* the operations that have yet to succeed */
    const char *agent_token;
} Tour;

static void check_fit(const Tour *tour, const json_t *media, const json_t *value, const char *place)
{
    const char *misfit = schema_misfit(tour->api, json_object_get(media, "schema"), value, place);
    cr_assert_null(misfit, "%s", misfit);
}

static const char *body_for(const Tour *tour, const json_t *operation, const char *name)
{
    json_t *request = schema_resolve(tour->api, json_object_get(operation, "requestBody"));
    json_t *media = json_object_iter_value(json_object_iter(json_object_get(request, "content")));
    if (!media)
        return NULL;
    check_fit(tour, media, json_object_get(media, "example"), text_of("the example of %s", name));
    return example_of(media);
}

/* Sends an operation its examples, checks the reply, and gives the reply's text if it succeeded. */
static const char *try(Tour *tour, const char *name, const char *id, bool must_succeed)
{
    const json_t *operation = json_object_get(tour->operations, name);
    const char *path = path_of(tour->api, operation, id, false);
    AUTO(http_reply_free)
    HttpReply reply = server_call(tour->server, json_get_text(operation, "method"), path,
                                  body_for(tour, operation, name),
                                  text_starts_with(path, AGENT_ROUTES) ? tour->agent_token : NULL);
    bool succeeded = reply.status / 100 == 2;
    cr_assert(succeeded || !must_succeed, "%s: %s", path, reply.body.data);
    const json_t *response = json_object_get(json_object_get(operation, "responses"),
                                             succeeded ? text_of("%ld", reply.status) : "default");
    const json_t *content = json_object_get(schema_resolve(tour->api, response), "content");
    const json_t *media = json_object_get(content, "application/json");
    AUTO_JSON json_t *json = json_parse(reply.body.data, reply.body.length, &(Error){0});
    cr_assert(json ? media != NULL : json_object_size(content) > (media != NULL),
              "%s gave a %ld that is not described", path, reply.status);
    if (json)
        check_fit(tour, media, json, name);
    if (succeeded)
        json_object_del(tour->untried, name);
    return succeeded ? text_of("%s", reply.body.data) : "";
}

static void try_each_get(Tour *tour, bool must_succeed)
{
    const char *name;
    const json_t *operation;
    json_object_foreach (tour->operations, name, operation)
        if (text_equal(json_get_text(operation, "method"), "GET"))
            try(tour, name, NULL, must_succeed);
}

static void try_in_turn(Tour *tour, const char *id, const char *const *names)
{
    for (; *names; names++)
        try(tour, *names, id, true);
}
#define TRY_IN_TURN(tour, id, ...)                                                                 \
    try_in_turn((tour), (id), (const char *const[]){__VA_ARGS__, NULL})

static void make_plan(Tour *tour, const char *id)
{
    try(tour, "askForPlan", NULL, true);
    WAIT_UNTIL(!strstr(try(tour, "getPlan", id, true), "\"planning\""));
}

static void act_as_agent(Tour *tour)
{
    const char *enrolled = try(tour, "enrollAgent", NULL, true);
    AUTO_JSON json_t *agent = json_parse(enrolled, strlen(enrolled), &(Error){0});
    tour->agent_token = text_of("%s", json_get_text(agent, "token"));
    TRY_IN_TURN(tour, NULL, "sendAgentReport", "sendAgentSamples");
}

Test(openapi, every_operation_takes_its_examples_and_replies_as_described)
{
    AUTO(hook_rig_stop)
    HookRig rig = hook_rig_start((const char *const[]){"orders", "backup", NULL});
    AUTO_JSON json_t *api = server_get(&rig.server, "/api/v1/openapi.json");
    AUTO_JSON json_t *operations = operations_of(api);
    AUTO_JSON json_t *untried = json_copy(operations);
    Tour tour = {&rig.server, api, operations, untried};
    try_each_get(&tour, false);
    TRY_IN_TURN(&tour, NULL, "applySite", "importSamples", "planWhatIf", "placeWorkload");
    TRY_IN_TURN(&tour, NULL, "createToken", "revokeToken");
    act_as_agent(&tour);
    make_plan(&tour, "1");
    TRY_IN_TURN(&tour, "1", "getNow", "approvePlan", "setActionSpeed");
    send_samples(&rig.server, NULL,
                 "workload,iops,latency_ms,read_bytes_per_second,write_bytes_per_second,limit_iops",
                 "backup,600,2,4096,4096,900", (Beat){-60, 0, 10});
    try_each_get(&tour, true);
    TRY_IN_TURN(&tour, "1", "setRetention", "pause", "resume", "confirmAction", "revokeAgent",
                "listAgents");
    output_of(HEADROOM("apply", SMALL_SITE));
    make_plan(&tour, "2");
    make_plan(&tour, "3");
    TRY_IN_TURN(&tour, "2", "rejectPlan");
    TRY_IN_TURN(&tour, "3", "cancelPlan", "listPlans");
    TRY_IN_TURN(&tour, "1", "beginImport", "sendImportPart", "commitImport");
    TRY_IN_TURN(&tour, "2", "beginImport", "sendImportPart", "applyWithImport", "cancelImport");
    cr_assert_eq(json_object_size(untried), 0, "this test does not try %s",
                 json_object_iter_key(json_object_iter(untried)));
}

Test(openapi, the_check_of_a_schema_notices_what_does_not_fit)
{
    static const char *const cases[][2] = {
        {"{'kind': 'migrate'}", "a breaks its \"required\""},
        {"{'kind': 'move', %s}", "a.kind breaks its \"enum\""},
        {"{'kind': 'migrate', 'bytes': '1', %s}", "a.bytes breaks its \"type\""},
        {"{'kind': 'migrate', 'speed': 1, %s}", "a.speed is not described"},
        {"{'kind': 'throttle', 'limits': [{'at': 'x', 'iops': 1}], %s}",
         "a.limits.at breaks its \"format\""}};
    AUTO_JSON json_t *api = description();
    AUTO_JSON json_t *schema = json_pack("{s:s}", "$ref", "#/components/schemas/Action");
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        AUTO_FREE char *text =
            format_text(cases[i][0], "'start': '2026-01-05', 'end': '2026-01-06', 'reason': ''");
        for (char *at = text; *at; at++)
            *at = *at == '\'' ? '"' : *at;
        AUTO_JSON json_t *value = json_parse(text, strlen(text), &(Error){0});
        cr_assert_str_eq(schema_misfit(api, schema, value, "a"), cases[i][1]);
    }
}
