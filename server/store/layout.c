#include "server/store/layout.h"

#include "common/memory.h"

#define COUNT_CHANGE "WITH counted AS (UPDATE automation SET layout = layout + 1) "

static const JsonFigure pool_figures[] = {
    {"capacity_bytes", offsetof(Pool, capacity_bytes)},
    {"latency_s", offsetof(Pool, spec.latency_s)},
    {"read_iops", offsetof(Pool, spec.read_iops)},
    {"write_iops", offsetof(Pool, spec.write_iops)},
    {"bytes_per_second", offsetof(Pool, spec.bytes_per_second)},
    {0},
};

bool layout_add_move(Db *db, const char *workload, const char *from, const char *to, Error *error)
{
    return DB_RUN(db, error,
                  COUNT_CHANGE
                  "INSERT INTO placements (workload, from_pool, to_pool) VALUES ($1, $2, $3)",
                  workload, from, to);
}

bool layout_add_pool(Db *db, const Site *site, const CatalogItem *item, const char *name,
                     Error *error)
{
    json_t *path = json_array();
    for (size_t i = 0; i < item->path.count; i++)
        json_array_append_new(path, json_string(site->components[item->path.items[i]].name));
    AUTO_JSON json_t *body = json_pack("{s:s, s:o}", "item", item->name, "path", path);
    json_put_text(body, "tier", item->tier == NO_NAME ? NULL : site->tier_names.text[item->tier]);
    json_put_fields(body, pool_figures,
                    &(Pool){.capacity_bytes = item->capacity_bytes, .spec = item->spec});
    AUTO_FREE char *text = json_dumps(body, JSON_COMPACT);
    return DB_RUN(db, error,
                  COUNT_CHANGE
                  "INSERT INTO acquired_pools (name, body) VALUES ($1, $2) ON CONFLICT DO NOTHING",
                  name, text);
}

static void add_pool(Site *site, const char *name, const json_t *body, Sentences *notes)
{
    if (names_find(&site->pool_names, name) != NO_NAME ||
        names_find(&site->component_names, name) != NO_NAME)
        return;
    const char *tier = json_get_text(body, "tier");
    Pool pool = {.name = copy_text(name),
                 .spec.given = true,
                 .tier = tier ? names_add(&site->tier_names, tier) : NO_NAME,
                 .retire_by = END_OF_TIME};
    json_get_fields(body, pool_figures, &pool);
    size_t index;
    const json_t *step;
    json_array_foreach (json_object_get(body, "path"), index, step) {
        NameId component = names_find(&site->component_names, json_string_value(step));
        if (component != NO_NAME)
            PUSH(pool.path.items, pool.path.count, component);
    }
    names_add(&site->pool_names, name);
    PUSH(site->pools, site->pool_count, pool);
    sentences_add(notes, "pool %s has been bought, and counts though the site's file lacks it.",
                  name);
}

static void place(Site *site, const char *name, const char *pool_name, Sentences *notes)
{
    NameId workload = names_find(&site->workload_names, name),
           pool = names_find(&site->pool_names, pool_name);
    if (workload == NO_NAME || pool == NO_NAME || site->workloads[workload].pool == pool)
        return;
    sentences_add(notes, "%s counts as on %s, where it now is, though the site's file says %s.",
                  name, pool_name, site->pools[site->workloads[workload].pool].name);
    site->workloads[workload].pool = pool;
}

bool layout_apply(Db *db, Site *site, Sentences *notes, Error *error)
{
    static const char sql[] =
        "SELECT json_build_object("
        "    'pools', (SELECT json_object_agg(name, body ORDER BY since, name) FROM "
        "acquired_pools),"
        "    'places', (SELECT json_object_agg(workload, to_pool) FROM"
        "        (SELECT DISTINCT ON (workload) * FROM placements ORDER BY workload, id DESC) last"
        "        WHERE in_force))";
    AUTO_JSON json_t *layout = rows_take_json(db_query(db, sql, NULL, 0, error), error);
    const char *name;
    json_t *value;
    json_object_foreach (json_object_get(layout, "pools"), name, value)
        add_pool(site, name, value, notes);
    json_object_foreach (json_object_get(layout, "places"), name, value)
        place(site, name, json_string_value(value), notes);
    return layout != NULL;
}

bool layout_yield(Db *db, const Site *last, const Site *next, Error *error)
{
    AUTO_JSON json_t *said = json_pack("{s:[], s:[]}", "pools", "same");
    for (size_t i = 0; i < next->pool_count; i++)
        json_array_append_new(json_object_get(said, "pools"), json_string(next->pools[i].name));
    for (const Workload *now = next->workloads; now < next->workloads + next->workload_count;
         now++) {
        NameId before = names_find(&last->workload_names, now->name);
        if (before != NO_NAME &&
            text_equal(last->pools[last->workloads[before].pool].name, next->pools[now->pool].name))
            json_array_append_new(json_object_get(said, "same"), json_string(now->name));
    }
    AUTO_FREE char *text = json_dumps(said, JSON_COMPACT);
    return DB_RUN(db, error,
                  "WITH declared AS (DELETE FROM acquired_pools WHERE $1::jsonb -> 'pools' ? name)"
                  "UPDATE placements SET in_force = false WHERE in_force AND NOT $1::jsonb -> "
                  "'same' ? workload",
                  text);
}

bool layout_place_samples(Db *db, SampleSet *samples, Error *error)
{
    AUTO_ROWS PGresult *moves = db_query(
        db,
        "SELECT workload, from_pool, floor(extract(epoch FROM since)) FROM placements ORDER BY id",
        NULL, 0, error);
    for (int row = 0; moves && row < PQntuples(moves); row++) {
        SampleRun run = samples_of(samples, PQgetvalue(moves, row, 0), false);
        Time since = rows_integer(moves, row, 2);
        for (size_t i = 0; i < run.count && run.items[i].time < since; i++)
            if (run.items[i].pool == NO_NAME)
                ((Sample *)run.items)[i].pool =
                    names_add(&samples->names, PQgetvalue(moves, row, 1));
    }
    return moves != NULL;
}

json_t *layout_moved_within(Db *db, Time seconds, Error *error)
{
    return rows_take_json(
        DB_QUERY(db, error,
                 "SELECT coalesce(jsonb_object_agg(workload, true), '{}') FROM placements"
                 "    WHERE since > now() - make_interval(secs => $1)",
                 integer_text(seconds).text),
        error);
}
