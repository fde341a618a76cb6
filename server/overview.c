#include "server/overview.h"

#include <math.h>

#include "common/memory.h"
#include "common/numbers.h"
#include "server/api/control.h"
#include "server/goals.h"
#include "server/present.h"
#include "server/store/waiting.h"

typedef struct {
    const char *name;
    const Recent **members; /* those of its workloads that have a sample */
    size_t member_count, workload_count;
    double member_bytes;
} PoolTally;

/* A pool or a workload as it is shown, and what puts it before another, weightiest first. */
typedef struct {
    json_t *json;
    double urgency[4];
    size_t place;
} Row;

typedef struct {
    const StoredSite *stored;
    World world;
    const Models *models;
    RecentSet recent;
    const Recent **of_workload, **of_component; /* by the NameId in `recent` */
    Names pool_names;                           /* the site's, and then those that samples name */
    PoolTally *pools;
} Survey;

static void survey_free(Survey *survey)
{
    for (size_t i = 0; i < survey->pool_names.count; i++)
        free(survey->pools[i].members);
    free(survey->pools);
    names_free(&survey->pool_names);
    free(survey->of_workload);
    free(survey->of_component);
    recent_free(&survey->recent);
    models_return(&survey->models);
    site_return(&survey->stored);
}

static PoolTally *tally_of(Survey *survey, const char *pool)
{
    size_t count = survey->pool_names.count;
    NameId id = names_add(&survey->pool_names, pool);
    if (id == count)
        PUSH(survey->pools, count, (PoolTally){.name = survey->pool_names.text[id]});
    return &survey->pools[id];
}

static bool survey_load(Db *db, Survey *survey, Error *error)
{
    RecentSet *set = &survey->recent;
    if (!(survey->stored = site_borrow(db, error)) ||
        !(survey->models = models_borrow(db, error)) ||
        !situation_load(db, &survey->world.situation, error) ||
        !recent_load(db, survey->world.situation.now, set, error))
        return false;
    survey->world.site = &survey->stored->site;
    recent_merge_hosts(set);
    survey->of_workload = NEW(const Recent *, set->names.count);
    survey->of_component = NEW(const Recent *, set->names.count);
    for (const Recent *recent = set->items; recent < set->items + set->count; recent++)
        (recent->sample.is_component ? survey->of_component
                                     : survey->of_workload)[recent->sample.subject] = recent;
    for (size_t i = 0; i < survey->stored->site.pool_count; i++)
        tally_of(survey, survey->stored->site.pools[i].name);
    return true;
}

static const Recent *last_of(const Survey *survey, const Recent *const *index, const char *name)
{
    NameId id = names_find(&survey->recent.names, name);
    return id == NO_NAME ? NULL : index[id];
}

static const char *name_of(const Survey *survey, const Recent *recent)
{
    return survey->recent.names.text[recent->sample.subject];
}

/* What pools and workloads both have. `recent` is NULL if there is no sample. */
static Row begin_row(const Survey *survey, const char *name, const Recent *recent)
{
    Time now = survey->world.situation.now;
    bool is_fresh = recent && recent_is_fresh(recent, now);
    Row row = {json_pack("{s:s, s:b}", "name", name, "fresh", is_fresh),
               .urgency = {is_fresh + (recent != NULL)}};
    if (!recent)
        return row;
    const Sample *sample = &recent->sample;
    json_object_set_new(row.json, "sampled", json_time(sample->time));
    json_put_figure(row.json, "age_seconds", (double)recent_age(recent, now));
    json_put_figure(row.json, "iops", sample->iops);
    json_put_figure(row.json, "read_bytes_per_second", sample->read_bytes_per_second);
    json_put_figure(row.json, "write_bytes_per_second", sample->write_bytes_per_second);
    json_put_figure(row.json, "bytes_per_second",
                    sample->read_bytes_per_second + sample->write_bytes_per_second);
    json_put_figure(row.json, "latency_ms", sample->latency_ms);
    json_put_figure(row.json, "used_bytes", sample->used_bytes);
    row.urgency[3] = known_or(sample->iops, 0);
    return row;
}

static void put_goal(const Workload *workload, const Recent *recent, Row *row)
{
    double latency_ms = recent ? goal_latency_ms(workload, &recent->sample) : NAN;
    double of_goal = latency_ms / 1000 / workload->goal_s;
    goal_describe(workload, latency_ms, row->json);
    json_put_figure(row->json, "goal_iops", workload->goal_iops);
    if (!isnan(of_goal))
        json_object_set_new(row->json, "goal_met",
                            json_boolean(!goal_is_missed(workload, latency_ms)));
    row->urgency[1] = goal_is_missed(workload, latency_ms) ? of_goal : 0;
    row->urgency[2] += known_or(fmin(of_goal, 1), 0);
}

/* Also counts it on its pool. `workload` is NULL if the site lacks it; else `recent` may be. */
static Row workload_row(Survey *survey, const Workload *workload, const Recent *recent)
{
    Row row = begin_row(survey, workload ? workload->name : name_of(survey, recent), recent);
    const char *pool = workload ? survey->stored->site.pools[workload->pool].name
                       : recent->sample.pool == NO_NAME
                           ? NULL
                           : survey->recent.names.text[recent->sample.pool];
    json_put_text(row.json, "pool", pool);
    json_object_set_new(row.json, "in_site", json_boolean(workload));
    if (recent) {
        bool is_throttled = sample_is_throttled(&recent->sample);
        double limit = recent->sample.limit_iops;
        json_put_figure(row.json, "limit_iops", limit > 0 ? limit : NAN);
        json_object_set_new(row.json, "throttled", json_boolean(is_throttled));
        row.urgency[2] = is_throttled;
    }
    if (workload)
        put_goal(workload, recent, &row);
    if (!pool)
        return row;
    PoolTally *tally = tally_of(survey, pool);
    double used_bytes = json_get_figure(row.json, "used_bytes");
    tally->workload_count += workload != NULL || json_get_flag(row.json, "fresh");
    tally->member_bytes += workload ? known_or(used_bytes, workload->size_bytes) : 0;
    if (recent)
        PUSH(tally->members, tally->member_count, recent);
    return row;
}

static double busy_from(const ComponentModel *model, const Sample *sample, double factor,
                        const IoMix *usual)
{
    IoMix mix = sample_mix(sample, usual);
    Observation observation = observation_of(factor * sample->iops, &mix);
    return observation_busy(&observation, &model->fit.curve);
}

/* The share of its time that its load takes, by its model. A mere guess of a model gives none. */
static double busy_of(const Survey *survey, const PoolTally *tally, const Recent *whole,
                      bool is_measured)
{
    const ComponentModel *model = models_component(survey->models, tally->name);
    if (!model || model->basis == BASIS_PRIOR || isnan(whole->sample.iops))
        return NAN;
    if (is_measured)
        return busy_from(model, &whole->sample, 1, &model->fit.usual);
    double busy = 0;
    for (size_t i = 0; i < tally->member_count; i++) {
        const Recent *member = tally->members[i];
        const WorkloadModel *own = models_workload(survey->models, name_of(survey, member));
        if (recent_is_abreast(member, whole) && member->sample.iops > 0)
            busy +=
                busy_from(model, &member->sample, own ? workload_load_factor(own, tally->name) : 1,
                          own ? &own->io : &model->fit.usual);
    }
    return busy;
}

/* What was measured at the pool wins over what its workloads add up to, unless it is behind. */
static Recent whole_pool(const PoolTally *tally, const Recent *own, bool *is_measured)
{
    Recent whole = tally->member_count ? recent_sum(tally->members, tally->member_count) : *own;
    if (!sample_latency_is_sound(&whole.sample))
        whole.sample.latency_ms = NAN;
    own = own && recent_is_abreast(own, &whole) ? own : NULL;
    double latency_ms = known_or(own ? own->sample.latency_ms : NAN, whole.sample.latency_ms);
    bool are_behind = own && !recent_is_abreast(&whole, own);
    *is_measured = own && (!isnan(own->sample.iops) || are_behind);
    if (*is_measured)
        whole = *own;
    whole.sample.latency_ms = are_behind ? whole.sample.latency_ms : latency_ms;
    whole.sample.used_bytes = own ? own->sample.used_bytes : NAN;
    return whole;
}

static void count_members(const Survey *survey, const PoolTally *tally, const Recent *whole,
                          Row *row)
{
    double sampled = 0, missed = NAN;
    for (size_t i = 0; i < tally->member_count; i++) {
        const Recent *member = tally->members[i];
        const Workload *workload = world_workload(&survey->world, name_of(survey, member));
        if (!recent_is_abreast(member, whole))
            continue;
        sampled++;
        double latency_ms = workload ? goal_latency_ms(workload, &member->sample) : NAN;
        if (workload && !isnan(latency_ms / workload->goal_s))
            missed = known_or(missed, 0) + goal_is_missed(workload, latency_ms);
    }
    json_put_figure(row->json, "workloads", fmax((double)tally->workload_count, sampled));
    json_put_figure(row->json, "workloads_sampled", sampled);
    json_put_figure(row->json, "goals_missed", missed);
    row->urgency[1] = known_or(missed, 0);
}

static void put_site_pool(const Pool *pool, const PoolTally *tally, json_t *control, json_t *json)
{
    static const char *const keys[] = {"controller", "mode", "alerts", "surge"};
    json_put_figure(json, "capacity_bytes",
                    isfinite(pool->capacity_bytes) ? pool->capacity_bytes : NAN);
    if (!json_object_get(json, "used_bytes"))
        json_put_figure(json, "used_bytes", tally->member_bytes);
    for (size_t i = 0; i < COUNT_OF(keys); i++)
        json_object_set(json, keys[i], json_object_get(control, keys[i]));
}

static Row pool_row(const Survey *survey, size_t index, const json_t *controls)
{
    const PoolTally *tally = &survey->pools[index];
    const Recent *own = last_of(survey, survey->of_component, tally->name);
    bool has_sample = own || tally->member_count, is_measured = false;
    Recent whole = has_sample ? whole_pool(tally, own, &is_measured) : (Recent){0};
    Row row = begin_row(survey, tally->name, has_sample ? &whole : NULL);
    double busy = has_sample ? busy_of(survey, tally, &whole, is_measured) : NAN;
    bool in_site = index < survey->stored->site.pool_count;
    json_put_figure(row.json, "busy", busy);
    row.urgency[2] = known_or(busy, 0);
    json_object_set_new(row.json, "in_site", json_boolean(in_site));
    count_members(survey, tally, &whole, &row);
    if (in_site)
        put_site_pool(&survey->stored->site.pools[index], tally, json_array_get(controls, index),
                      row.json);
    return row;
}

static int compare_rows(const void *left, const void *right)
{
    const Row *a = left, *b = right;
    for (size_t i = 0; i < COUNT_OF(a->urgency); i++)
        if (a->urgency[i] != b->urgency[i])
            return a->urgency[i] > b->urgency[i] ? -1 : 1;
    return (a->place > b->place) - (a->place < b->place);
}

static json_t *worst_first(Row *rows, size_t count)
{
    json_t *array = json_array();
    for (size_t i = 0; i < count; i++)
        rows[i].place = i;
    qsort(rows, count, sizeof *rows, compare_rows);
    for (size_t i = 0; i < count; i++)
        json_array_append_new(array, rows[i].json);
    return array;
}

static json_t *list_workloads(Survey *survey)
{
    const Site *site = &survey->stored->site;
    const RecentSet *set = &survey->recent;
    AUTO_FREE Row *rows = NEW(Row, site->workload_count + set->count);
    size_t count = 0;
    for (; count < site->workload_count; count++) {
        const Workload *workload = &site->workloads[count];
        rows[count] =
            workload_row(survey, workload, last_of(survey, survey->of_workload, workload->name));
    }
    for (const Recent *recent = set->items; recent < set->items + set->count; recent++)
        if (!recent->sample.is_component &&
            !world_workload(&survey->world, name_of(survey, recent)))
            rows[count++] = workload_row(survey, NULL, recent);
    return worst_first(rows, count);
}

/* The workloads must have been listed. */
static json_t *list_pools(const Survey *survey, const json_t *controls)
{
    AUTO_FREE Row *rows = NEW(Row, survey->pool_names.count);
    for (size_t i = 0; i < survey->pool_names.count; i++)
        rows[i] = pool_row(survey, i, controls);
    return worst_first(rows, survey->pool_names.count);
}

json_t *overview_read(Db *db, Error *error)
{
    AUTO(survey_free) Survey survey = {0};
    AUTO_JSON json_t *controls =
        survey_load(db, &survey, error) ? control_of_pools(db, &survey.world, error) : NULL;
    json_t *waiting = controls ? waiting_plans(db, &survey.stored->site.automation, error) : NULL;
    if (!waiting)
        return NULL;
    json_t *workloads = list_workloads(&survey);
    const Situation *situation = &survey.world.situation;
    return json_pack("{s:i, s:o, s:b, s:o, s:o, s:o}", "format", 1, "time",
                     json_time(situation->now), "paused", situation->paused, "plans_waiting",
                     waiting, "pools", list_pools(&survey, controls), "workloads", workloads);
}
