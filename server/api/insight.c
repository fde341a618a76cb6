/* The routes that say what the server holds, and what it has learned from that. */
#include "common/memory.h"
#include "planner/forecast/report.h"
#include "server/api/call.h"
#include "server/learning.h"
#include "server/store/actions.h"
#include "server/store/plans.h"
#include "server/store/retention.h"
#include "server/store/schema.h"
#include "server/summary.h"

/* Every handler has a working connection by the time that it runs. */
json_t *get_health(Call *call, Error *error)
{
    (void)call, (void)error;
    return json_pack("{s:s}", "status", "ok");
}

json_t *get_status(Call *call, Error *error)
{
    AUTO_JSON json_t *status = summary_get(call->db, error);
    AUTO_JSON json_t *plans = status ? plans_overview(call->db, error) : NULL;
    AUTO_JSON json_t *actions = plans ? actions_overview(call->db, 0, error) : NULL;
    AUTO_JSON json_t *retention = actions ? retention_periods(call->db, error) : NULL;
    if (!retention)
        return NULL;
    json_t *execution = json_object_get(status, "execution");
    json_object_set(execution, "paused", json_object_get(actions, "paused"));
    json_object_set(execution, "running", json_object_get(actions, "running"));
    json_t *reply = json_pack("{s:s, s:I, s:O, s:O}", "version", HEADROOM_VERSION, "schema",
                              (json_int_t)migration_count, "plans", plans, "retention", retention);
    json_object_update(reply, status);
    return reply;
}

json_t *get_models(Call *call, Error *error)
{
    AUTO(models_free) Models models = {0};
    return models_of_now(call->db, call->progress, &models, error) ? models_to_json(&models) : NULL;
}

json_t *get_forecast(Call *call, Error *error)
{
    const json_t *given = call->query;
    ForecastQuery query;
    AUTO(samples_free) SampleSet samples = {0};
    if (!check_keys(given, (const char *const[]){"start", "window", "step", "workload", NULL},
                    error) ||
        !forecast_query_parse(json_get_text(given, "start"), json_get_text(given, "window"),
                              json_get_text(given, "step"), &query, error) ||
        !load_samples(call->db, query.start, &samples, error))
        return NULL;
    query.workload = json_get_text(given, "workload");
    return forecast_report(&samples, &query, call->progress, error);
}
