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

typedef struct {
    World world;
    json_t **alerts; /* by pool */
    json_int_t held;
} Tally;

static void count_verdict(void *context, const char *name, const json_t *verdict)
{
    Tally *tally = context;
    NameId pool = names_find(&tally->world.site->pool_names, name);
    if (pool == NO_NAME)
        return;
    ControlSettings settings = world_control(&tally->world, pool);
    if (!verdict_is_of(verdict, &settings))
        return;
    tally->alerts[pool] = json_incref(json_object_get(verdict, "alerts"));
    const json_t *entry;
    json_object_foreach (json_object_get(verdict, "workloads"), name, entry)
        tally->held += settings.controller != CONTROLLER_NONE && settings.mode != CONTROL_WATCH &&
                       *hold_phrase(entry).text;
}

json_t *control_summary(Db *db, const Site *site, Error *error)
{
    AUTO_FREE json_t **by_pool = NEW(json_t *, site->pool_count);
    Tally tally = {.world.site = site, .alerts = by_pool};
    AUTO_JSON json_t *rows = situation_load(db, &tally.world.situation, error) &&
                                     verdicts_each(db, count_verdict, &tally, error)
                                 ? surges_load(db, error)
                                 : NULL;
    json_int_t acting = 0, watching = 0, surges = 0;
    AUTO_JSON json_t *alerts = json_array();
    for (size_t pool = 0; pool < site->pool_count; pool++) {
        ControlSettings settings = world_control(&tally.world, pool);
        bool runs = settings.controller != CONTROLLER_NONE;
        acting += runs && settings.mode != CONTROL_WATCH;
        watching += runs && settings.mode == CONTROL_WATCH;
        surges += json_object_get(rows, site->pools[pool].name) != NULL;
        json_array_extend(alerts, by_pool[pool]);
        json_decref(by_pool[pool]);
    }
    return rows ? json_pack("{s:I, s:I, s:I, s:I, s:O}", "acting", acting, "watching", watching,
                            "held", tally.held, "surges", surges, "alerts", alerts)
                : NULL;
}

json_t *get_control(Call *call, Error *error)
{
    AUTO(site_return) const StoredSite *stored = NULL;
    World world = {0};
    int64_t last = EVENTS_SHOWN;
    if (!check_keys(call->query, (const char *const[]){"last", NULL}, error) ||
        !query_count(call, "last", &last, error) || !(stored = site_borrow(call->db, error)) ||
        !situation_load(call->db, &world.situation, error))
        return NULL;
    world.site = &stored->site;
    AUTO_JSON json_t *pools = control_of_pools(call->db, &world, error);
    json_t *events = pools ? events_list(call->db, NULL, last, error) : NULL;
    return events ? json_pack("{s:b, s:O, s:o}", "paused", world.situation.paused, "pools", pools,
                              "events", events)
                  : NULL;
}
