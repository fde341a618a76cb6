/* A program that reads and sets a limit, such as an array's tool. docs/agent.md has its JSON. */
#include <math.h>

#include "actuators/hook.h"
#include "actuators/throttler.h"
#include "common/memory.h"

static bool get(const Throttled *what, Limits *limits, Error *error)
{
    AUTO_JSON json_t *input =
        json_pack("{s:s, s:s}", "kind", "read_limit", "workload", what->workload);
    AUTO(buffer_free) Buffer output = {0};
    if (!hook_run(what->hook, input, NULL, &output, error))
        return false;
    AUTO_JSON json_t *answer = json_parse(output.data, output.length, &(Error){0});
    const json_t *iops = json_object_get(answer, "iops");
    *limits = (Limits){{json_number_value(iops), 0, 0}};
    return json_is_null(iops) || json_number_value(iops) > 0 ||
           fail(error, "%s must answer read_limit with {\"iops\": N} or {\"iops\": null}",
                what->hook->argv.items[0]);
}

static bool set(const Throttled *what, const Limits *limits, Error *error)
{
    double iops = limits->iops[LIMIT_TOTAL];
    AUTO_JSON json_t *input = json_pack("{s:s, s:s, s:o}", "kind", "throttle", "workload",
                                        what->workload, "iops", json_figure(iops > 0 ? iops : NAN));
    return hook_run(what->hook, input, NULL, NULL, error);
}

const Throttler hook_throttler = {get, set, .has_total = true, .least = 1};
