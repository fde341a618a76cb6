#include "server/api/control.h"

#include "common/memory.h"
#include "server/api/call.h"
#include "server/control/news.h"
#include "server/execute/limits.h"
#include "server/store/control.h"

enum { EVENTS_SHOWN = 20 };

static json_t *describe_surge(const json_t *row)
{
    const json_t *body = json_object_get(row, "body");
    size_t plan = json_get_count(row, "plan");
    return json_pack("{s:O?, s:O?, s:O?, s:s*}", "since", json_object_get(body, "since"), "cause",
                     json_object_get(body, "cause"), "loss", json_object_get(body, "rent"), "plan",
                     plan ? integer_text((int64_t)plan).text : NULL);
}

/* A verdict counts only if it is of the controller that the pool has now. */
static json_t *describe_pool(const World *world, size_t pool, json_t *verdicts,
                             const json_t *surges)
{
    const char *name = world->site->pools[pool].name, *workload;
    ControlSettings settings = world_control(world, pool);
    json_t *json =
        json_pack("{s:s, s:s, s:s, s:I, s:[], s:{}}", "pool", name, "controller",
                  controller_names[settings.controller], "mode", control_mode_names[settings.mode],
                  "interval", (json_int_t)settings.interval, "alerts", "workloads");
    json_t *verdict = json_object_get(verdicts, name), *entry;
    if (verdict_is_of(verdict, &settings))
        json_object_update(json, verdict);
    json_object_foreach (json_object_get(json, "workloads"), workload, entry) {
        json_object_del(entry, "recorded");
        json_put_text(entry, "held_to", *hold_phrase(entry).text ? hold_phrase(entry).text : NULL);
    }
    if (json_object_get(surges, name))
        json_object_set_new(json, "surge", describe_surge(json_object_get(surges, name)));
    return json;
}

json_t *control_of_pools(Db *db, const World *world, Error *error)
{
    AUTO_JSON json_t *verdicts = verdicts_load(db, error);
    AUTO_JSON json_t *surges = verdicts ? surges_load(db, error) : NULL;
    json_t *pools = surges ? json_array() : NULL;
    for (size_t pool = 0; pools && pool < world->site->pool_count; pool++)
        json_array_append_new(pools, describe_pool(world, pool, verdicts, surges));
    return pools;
}

json_t *control_summary(Db *db, const Site *site, Error *error)
{
    World world = {.site = site};
    AUTO_JSON json_t *pools =
        situation_load(db, &world.situation, error) ? control_of_pools(db, &world, error) : NULL;
    if (!pools)
        return NULL;
    json_int_t acting = 0, watching = 0, held = 0, surges = 0;
    json_t *alerts = json_array(), *pool, *entry;
    const char *name;
    size_t index;
    json_array_foreach (pools, index, pool) {
        ControlSettings settings = world_control(&world, index);
        bool runs = settings.controller != CONTROLLER_NONE,
             acts = runs && settings.mode != CONTROL_WATCH;
        acting += acts;
        watching += runs && !acts;
        surges += json_object_get(pool, "surge") != NULL;
        json_array_extend(alerts, json_object_get(pool, "alerts"));
        json_object_foreach (json_object_get(pool, "workloads"), name, entry)
            held += acts && json_get_text(entry, "held_to");
    }
    return json_pack("{s:I, s:I, s:I, s:I, s:o}", "acting", acting, "watching", watching, "held",
                     held, "surges", surges, "alerts", alerts);
}

json_t *get_control(Call *call, Error *error)
{
    AUTO(stored_site_free) StoredSite stored = {0};
    World world = {.site = &stored.site};
    int64_t last = EVENTS_SHOWN;
    if (!check_keys(call->query, (const char *const[]){"last", NULL}, error) ||
        !query_count(call, "last", &last, error) || !load_site(call->db, &stored, error) ||
        !situation_load(call->db, &world.situation, error))
        return NULL;
    AUTO_JSON json_t *pools = control_of_pools(call->db, &world, error);
    json_t *events = pools ? events_list(call->db, NULL, last, error) : NULL;
    return events ? json_pack("{s:b, s:O, s:o}", "paused", world.situation.paused, "pools", pools,
                              "events", events)
                  : NULL;
}
