/* The routes that say what the server holds, and what it has learned from that. */
#include "common/memory.h"
#include "planner/forecast/report.h"
#include "server/api/call.h"
#include "server/api/control.h"
#include "server/api/mismatch.h"
#include "server/learning.h"
#include "server/store/actions.h"
#include "server/store/agents.h"
#include "server/store/models.h"
#include "server/store/plans.h"
#include "server/store/schema.h"

/* Every handler has a working connection by the time that it runs. */
json_t *get_health(Call *call, Error *error)
{
    (void)call, (void)error;
    return json_pack("{s:s}", "status", "ok");
}

static json_t *describe_models(Db *db, Error *error)
{
    AUTO(models_free) Models models = {0};
    bool current;
    if (!load_models(db, ANY_REVISION, &models, &(bool){0}, error) ||
        !models_are_current(db, &current, error))
        return NULL;
    json_int_t counts[BASIS_COUNT] = {0};
    for (size_t i = 0; i < models.component_count; i++)
        counts[models.components[i].basis]++;
    return json_pack("{s:b, s:I, s:I, s:I}", "current", current, "measured", counts[BASIS_MEASURED],
                     "spec", counts[BASIS_SPEC], "prior", counts[BASIS_PRIOR]);
}

static json_t *describe_site(const StoredSite *stored)
{
    const Site *site = &stored->site;
    if (!stored->id)
        return json_null();
    return json_pack("{s:I, s:I, s:I, s:o}", "pools", (json_int_t)site->pool_count, "workloads",
                     (json_int_t)site->workload_count, "catalog", (json_int_t)site->catalog_count,
                     "applied", json_time(stored->applied));
}

static json_t *describe_execution(Db *db, const json_t *agents, Error *error)
{
    AUTO_JSON json_t *actions = actions_overview(db, 0, error);
    json_int_t live = 0, silent = 0, problems = 0;
    size_t index, at;
    const json_t *agent, *workload;
    json_array_foreach (agents, index, agent) {
        live += json_get_flag(agent, "live");
        silent += !json_get_flag(agent, "live") && !json_get_flag(agent, "revoked");
        json_array_foreach (json_object_get(json_object_get(agent, "report"), "workloads"), at,
                            workload)
            problems +=
                json_get_text(workload, "problem") || json_get_text(workload, "limit_error");
    }
    return actions ? json_pack("{s:I, s:I, s:I, s:O, s:O}", "agents_live", live, "agents_silent",
                               silent, "problems", problems, "paused",
                               json_object_get(actions, "paused"), "running",
                               json_object_get(actions, "running"))
                   : NULL;
}

json_t *get_status(Call *call, Error *error)
{
    AUTO(stored_site_free) StoredSite stored = {0};
    AUTO_JSON json_t *samples = load_sample_summary(call->db, error);
    AUTO_JSON json_t *models = samples ? describe_models(call->db, error) : NULL;
    AUTO_JSON json_t *plans = models ? plans_overview(call->db, error) : NULL;
    AUTO_JSON json_t *agents = plans ? agents_list(call->db, error) : NULL;
    AUTO_JSON json_t *execution = agents ? describe_execution(call->db, agents, error) : NULL;
    AUTO_JSON json_t *control = execution && load_site(call->db, &stored, error)
                                    ? control_summary(call->db, &stored.site, error)
                                    : NULL;
    if (!control)
        return NULL;
    Sentences *notes = &stored.differences;
    if (stored.id) {
        note_unsampled(&stored.site, samples, notes);
        note_strangers(&stored.site, samples, notes);
        note_ungated(&stored.site, agents, notes);
    }
    json_object_del(samples, "names");
    return json_pack("{s:s, s:I, s:o, s:O, s:O, s:O, s:O, s:O, s:o}", "version", HEADROOM_VERSION,
                     "schema", (json_int_t)migration_count, "site", describe_site(&stored),
                     "samples", samples, "models", models, "plans", plans, "execution", execution,
                     "control", control, "notes", json_sentences(notes));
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
