#include "server/summary.h"

#include "common/memory.h"
#include "common/threads.h"
#include "server/api/control.h"
#include "server/api/mismatch.h"
#include "server/execute/world.h"
#include "server/store/agents.h"
#include "server/store/models.h"

enum { LARGE_SITE = 1000 }; /* workloads */
/* One that is older is of a chore that has stalled. */
#define TRUSTED_FOR_S 60.0

static struct {
    pthread_mutex_t mutex;
    json_t *summary;
    Situation situation;
    double made_s;
} kept = {.mutex = PTHREAD_MUTEX_INITIALIZER};

static json_t *describe_models(Db *db, Error *error)
{
    AUTO(models_return) const Models *models = models_borrow(db, error);
    bool current;
    if (!models || !models_are_current(db, &current, error))
        return NULL;
    json_int_t counts[BASIS_COUNT] = {0};
    for (size_t i = 0; i < models->component_count; i++)
        counts[models->components[i].basis]++;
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

static json_t *describe_agents(const json_t *agents)
{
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
    return json_pack("{s:I, s:I, s:I}", "agents_live", live, "agents_silent", silent, "problems",
                     problems);
}

static json_t *sum_up(Db *db, const StoredSite *stored, Time now, Error *error)
{
    AUTO_JSON json_t *samples = load_sample_summary(db, error);
    AUTO_JSON json_t *models = samples ? describe_models(db, error) : NULL;
    AUTO_JSON json_t *control = models ? control_summary(db, &stored->site, error) : NULL;
    AUTO_JSON json_t *agents = control ? agents_list(db, error) : NULL;
    AUTO(sentences_free) Sentences notes = {0};
    if (!agents)
        return NULL;
    for (size_t i = 0; i < stored->differences.count; i++)
        sentences_add(&notes, "%s", stored->differences.items[i]);
    if (stored->id) {
        note_unsampled(&stored->site, samples, &notes);
        note_strangers(&stored->site, samples, &notes);
        note_ungated(&stored->site, agents, &notes);
    }
    json_object_del(samples, "names");
    return json_pack("{s:o, s:o, s:O, s:O, s:o, s:O, s:o}", "as_of", json_time(now), "site",
                     describe_site(stored), "samples", samples, "models", models, "execution",
                     describe_agents(agents), "control", control, "notes", json_sentences(&notes));
}

/* It takes `summary` over. */
static void keep(json_t *summary, const Situation *situation)
{
    pthread_mutex_lock(&kept.mutex);
    json_decref(kept.summary);
    kept.summary = summary;
    kept.situation = *situation;
    kept.made_s = monotonic_seconds();
    pthread_mutex_unlock(&kept.mutex);
}

/* A new site and a pause show at once. Moves do not: a fleet may never be without them. */
static json_t *copy_of_kept(const Situation *situation)
{
    pthread_mutex_lock(&kept.mutex);
    bool fits = kept.situation.site == situation->site &&
                kept.situation.paused == situation->paused &&
                monotonic_seconds() - kept.made_s < TRUSTED_FOR_S;
    json_t *copy = fits ? json_deep_copy(kept.summary) : NULL;
    pthread_mutex_unlock(&kept.mutex);
    return copy;
}

json_t *summary_get(Db *db, Error *error)
{
    Situation situation;
    if (!situation_load(db, &situation, error))
        return NULL;
    json_t *summary = copy_of_kept(&situation);
    AUTO(site_return) const StoredSite *stored = summary ? NULL : site_borrow(db, error);
    return stored ? sum_up(db, stored, situation.now, error) : summary;
}

bool summary_refresh(Db *db, Error *error)
{
    Situation situation;
    AUTO(site_return)
    const StoredSite *stored =
        situation_load(db, &situation, error) ? site_borrow(db, error) : NULL;
    if (!stored)
        return false;
    bool is_large = stored->site.workload_count > LARGE_SITE;
    json_t *summary = is_large ? sum_up(db, stored, situation.now, error) : NULL;
    keep(summary, &situation);
    return summary || !is_large;
}

void summary_forget(void)
{
    keep(NULL, &(Situation){0});
}
