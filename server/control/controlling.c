#include "server/control/controlling.h"

#include "common/memory.h"
#include "common/numbers.h"
#include "server/control/news.h"
#include "server/control/verdict.h"
#include "server/execute/limits.h"
#include "server/store/control.h"

enum { INTERVALS_A_VERDICT_LASTS = 4 }; /* or the site's lease, if that is longer */
/* A report wakes only the server that took it, so with several each looks this often. */
#define SHARED_REST_S 0.25
#define PAUSE_PER_SECOND_WORKED 4
#define LONGEST_PAUSE_S 0.5

static void free_intakes(Controlling *controlling)
{
    for (size_t i = 0; i < controlling->live.zone_count; i++)
        intake_free(&controlling->intakes[i]);
    free(controlling->intakes);
}

void controlling_free(Controlling *controlling)
{
    free_intakes(controlling);
    live_free(&controlling->live);
    site_return(&controlling->stored);
    models_return(&controlling->models);
    json_decref(controlling->verdicts);
    *controlling = (Controlling){.executing = controlling->executing, .share = controlling->share};
}

/* So that a new site, or new models, cost no interval. */
static Intake *adopt_intakes(Controlling *controlling, const LiveControl *live)
{
    Intake *intakes = NEW(Intake, live->zone_count);
    for (size_t i = 0; i < live->zone_count; i++) {
        for (size_t k = 0; k < controlling->live.zone_count; k++) {
            if (text_equal(live->zones[i].resources[0].name,
                           controlling->live.zones[k].resources[0].name)) {
                intakes[i] = controlling->intakes[k];
                controlling->intakes[k] = (Intake){0};
            }
        }
    }
    return intakes;
}

static void rebuild(Controlling *controlling, const Site *site, const Models *models)
{
    LiveControl live = live_build(site, models);
    live_adopt(&live, &controlling->live);
    Intake *intakes = adopt_intakes(controlling, &live);
    free_intakes(controlling);
    live_free(&controlling->live);
    controlling->live = live;
    controlling->intakes = intakes;
}

static bool refresh(Controlling *controlling, Db *db, Error *error)
{
    AUTO(site_return) const StoredSite *stored = site_borrow(db, error);
    AUTO(models_return) const Models *models = stored ? models_borrow(db, error) : NULL;
    if (!models || (stored == controlling->stored && models == controlling->models))
        return models != NULL;
    rebuild(controlling, &stored->site, models);
    site_return(&controlling->stored);
    models_return(&controlling->models);
    controlling->stored = TAKE(stored);
    controlling->models = TAKE(models);
    return true;
}

static void note_copies(LiveControl *live, const World *world)
{
    live_clear_copies(live);
    for (const Step *step = world->steps.items; step < world->steps.items + world->steps.count;
         step++) {
        const Pool *from = world_pool(world, step->action.from),
                   *to = world_pool(world, step->action.to);
        if (!step_is_moving(step) || !from || !to || !(step->action.bytes_per_second > 0))
            continue;
        live_add_copy(live, (size_t)(from - world->site->pools), step->action.bytes_per_second,
                      true);
        live_add_copy(live, (size_t)(to - world->site->pools), step->action.bytes_per_second,
                      false);
    }
}

static void drop_limits(Zone *zone)
{
    EACH_CLIENT (client, zone) {
        client->limit_iops = client->track.planned_iops = INFINITY;
        client->concurrency = 0;
    }
    zone->pace = FULL_PACE;
}

/* What it would have done while it watched was never in force. */
static void set_mode(Zone *zone, const World *world)
{
    ControlMode mode = world_control(world, zone->resources[0].index).mode;
    if (zone_is_watching(zone) && mode != CONTROL_WATCH)
        drop_limits(zone);
    zone->settings.mode = mode;
    zone->agents_decide = controller_is_triage(zone->settings.controller) && mode != CONTROL_WATCH;
}

typedef struct {
    Db *db;
    World world;
    json_t *planned, *events;
    json_t *stored_verdicts; /* NULL until they are needed */
    bool has_begun, has_new_orders;
} Pass;

static void pass_free(Pass *pass)
{
    world_free(&pass->world);
    json_decref(pass->planned);
    json_decref(pass->events);
    json_decref(pass->stored_verdicts);
}

static bool store_verdict(Controlling *controlling, Pass *pass, const Zone *zone, size_t pool,
                          Error *error)
{
    const World *world = &pass->world;
    const char *name = world->site->pools[pool].name;
    const json_t *before = json_object_get(controlling->verdicts, name);
    json_t *verdict = verdict_make(world, zone, pool, before);
    AUTO_JSON json_t *orders = verdict_orders(verdict);
    AUTO_JSON json_t *old_orders = before ? verdict_orders(before) : NULL;
    news_add(name, before, verdict, pass->events);
    json_object_set_new(controlling->verdicts, name, verdict);
    pass->has_new_orders |= !json_equal(orders, old_orders);
    Time lasts = time_max(world->site->automation.lease,
                          INTERVALS_A_VERDICT_LASTS * zone->settings.interval);
    pass->has_begun = pass->has_begun || control_begin(pass->db, error);
    return pass->has_begun && verdicts_put(pass->db, name, verdict, orders, lasts, error);
}

/* Takes up what was last stored for a zone, by whichever server. */
static bool catch_up(Controlling *controlling, Pass *pass, Zone *zone, Error *error)
{
    if (!pass->stored_verdicts && !(pass->stored_verdicts = verdicts_load(pass->db, error)))
        return false;
    controlling->verdicts = controlling->verdicts ? controlling->verdicts : json_object();
    for (const Resource *pool = zone->resources; pool < zone->resources + zone->resource_count;
         pool++) {
        json_t *verdict = json_object_get(pass->stored_verdicts, pool->name);
        if (pool->is_pool && json_object_set(controlling->verdicts, pool->name, verdict) != 0)
            json_object_del(controlling->verdicts, pool->name);
    }
    drop_limits(zone);
    verdicts_restore(pass->stored_verdicts, zone);
    return true;
}

static bool step_zone(Controlling *controlling, Pass *pass, Zone *zone, Intake *intake,
                      Error *error)
{
    set_mode(zone, &pass->world);
    if (!intake->is_ours && !catch_up(controlling, pass, zone, error))
        return false;
    bool is_known = json_object_get(controlling->verdicts, zone->resources[0].name) != NULL;
    intake->is_ours = pool_share_has(&controlling->share, zone->resources[0].index);
    intake_take(intake, &pass->world, zone, monotonic_seconds());
    if (!intake->is_ours || (!intake->host_count && !is_known))
        return true;
    EACH_CLIENT (client, zone)
        client->planned_iops =
            known_or(json_get_figure(pass->planned, client->workload->name), INFINITY);
    live_step(&controlling->live, zone);
    for (size_t i = 0; i < zone->resource_count; i++)
        if (zone->resources[i].is_pool &&
            !store_verdict(controlling, pass, zone, zone->resources[i].index, error))
            return false;
    return true;
}

static bool step_zones(Chore *chore, Pass *pass, Error *error)
{
    Controlling *controlling = chore->context;
    pass->planned = limits_planned(&pass->world);
    pass->events = json_array();
    note_copies(&controlling->live, &pass->world);
    double now_s = monotonic_seconds(),
           next_s = now_s + (controlling->share.has_others ? SHARED_REST_S : 1);
    for (size_t i = 0; i < controlling->live.zone_count; i++) {
        Zone *zone = &controlling->live.zones[i];
        Intake *intake = &controlling->intakes[i];
        intake->is_ours &= pool_share_has(&controlling->share, zone->resources[0].index);
        if (zone->settings.controller == CONTROLLER_NONE)
            continue;
        if (intake_is_due(intake, &pass->world, zone, now_s) &&
            !step_zone(controlling, pass, zone, intake, error))
            return false;
        next_s = fmin(next_s, intake->due_s);
    }
    chore->rest_s = fmax(next_s - monotonic_seconds(), 0);
    return !pass->has_begun ||
           (events_store(pass->db, pass->events, error) && db_run(pass->db, "COMMIT", error));
}

static bool run_pass(Chore *chore, Error *error)
{
    Controlling *controlling = chore->context;
    AUTO(pass_free) Pass pass = {.db = &chore->db};
    World *world = &pass.world;
    /* Another server may have run its zones since its last session, or its last step been lost. */
    for (size_t i = 0;
         controlling->share.session != pass.db->session && i < controlling->live.zone_count; i++)
        controlling->intakes[i].is_ours = false;
    if (!pool_share_renew(pass.db, &controlling->share, error) ||
        !situation_load(pass.db, &world->situation, error))
        return false;
    if (!world->situation.site) {
        controlling_free(controlling);
        return true;
    }
    if (!refresh(controlling, pass.db, error))
        return false;
    world->site = &controlling->stored->site;
    if (!world_load(pass.db, world, error) || !step_zones(chore, &pass, error))
        return false;
    if (pass.has_new_orders)
        chore_wake(controlling->executing);
    return true;
}

/* Each report wakes it, and a large fleet's never stop, so a pass is followed by a pause. */
bool controlling_step(Chore *chore, Error *error)
{
    double began = monotonic_seconds();
    bool passed = run_pass(chore, error);
    double pause_s = fmin(PAUSE_PER_SECOND_WORKED * (monotonic_seconds() - began), LONGEST_PAUSE_S);
    sleep_seconds(pause_s);
    chore->rest_s = fmax(chore->rest_s - pause_s, 0);
    return passed;
}
