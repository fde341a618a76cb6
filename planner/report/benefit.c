#include "planner/report/benefit.h"

#include "common/memory.h"
#include "planner/advisor/ration.h"

/* A prime, so that the moments fall on every time of day. */
enum { MOMENTS = 1009 };

typedef struct {
    const Study *study;
    const Deed *const *deeds;
    size_t deed_count;
    bool may_throttle;
    Indices tenants;
    size_t *stations; /* by pool, in the scene; or NO_INDEX */
    Scene scene;
} Replay;

static void add_pool_named(Replay *replay, const char *name, Indices *pools)
{
    NameId pool = name ? names_find(&replay->study->site.pool_names, name) : NO_NAME;
    if (pool == NO_NAME || indices_have(pools, pool))
        return;
    indices_add_once(pools, pool);
    study_add_neighbours(replay->study, pool, &replay->tenants);
}

static void list_tenants(Replay *replay)
{
    Indices pools = {0};
    for (size_t i = 0; i < replay->deed_count; i++) {
        const Action *action = &replay->deeds[i]->action;
        add_pool_named(replay, action->pool, &pools);
        add_pool_named(replay, action->from, &pools);
        add_pool_named(replay, action->to, &pools);
    }
    free(pools.items);
}

/* Takes the deeds back, the last first. */
static void undo(const Replay *replay, size_t tenant, Time time, Reading *reading)
{
    const Site *site = &replay->study->site;
    for (size_t i = replay->deed_count; i-- > 0;) {
        const Deed *deed = replay->deeds[i];
        if (time < deed->effect.start || time >= deed->effect.end ||
            !text_equal(deed->action.workload, site->workloads[tenant].name))
            continue;
        if (deed->action.kind == ACTION_THROTTLE)
            reading->booking.served = reading->booking.demand;
        else if (text_equal(deed->action.to, site->pools[reading->pool].name) &&
                 names_find(&site->pool_names, deed->action.from) != NO_NAME)
            reading->pool = names_find(&site->pool_names, deed->action.from);
    }
}

static void add_member(Replay *replay, size_t tenant, const Reading *reading)
{
    Scene *scene = &replay->scene;
    size_t *station = &replay->stations[reading->pool];
    if (*station == NO_INDEX)
        *station = scene_add_pool(scene, reading->pool);
    scene_add_member(scene, *station, reading->pool, tenant);
    Member *member = &scene->members[scene->member_count - 1];
    member->demand = reading->booking.demand;
    member->rate = replay->may_throttle ? member->demand : reading->booking.served;
}

static void replay_moment(Replay *replay, Time time, double hours, Benefit *benefit)
{
    Scene *scene = &replay->scene;
    scene_clear(scene);
    for (size_t pool = 0; pool < replay->study->site.pool_count; pool++)
        replay->stations[pool] = NO_INDEX;
    for (size_t i = 0; i < replay->tenants.count; i++) {
        Reading reading;
        if (!study_at(replay->study, replay->tenants.items[i], time, &reading))
            continue;
        benefit->loss += hours * reading.booking.loss;
        undo(replay, replay->tenants.items[i], time, &reading);
        add_member(replay, replay->tenants.items[i], &reading);
    }
    if (!scene->member_count)
        return;
    benefit->loss_without += hours * (replay->may_throttle ? ration(scene) : scene_loss(scene));
    benefit->hours += hours;
}

Benefit benefit_of(const Study *study, const Deed *const *deeds, size_t count, Span span,
                   bool may_throttle)
{
    AUTO_FREE size_t *stations = NEW(size_t, study->site.pool_count);
    Replay replay = {study,
                     deeds,
                     count,
                     may_throttle,
                     {0},
                     stations,
                     scene_make(&study->problem, study->site.pool_count)};
    Benefit benefit = {0};
    Time length = span.end - span.start, moments = time_min(length, MOMENTS);
    list_tenants(&replay);
    for (Time i = 0; i < moments; i++)
        replay_moment(&replay, span.start + (2 * i + 1) * length / (2 * moments),
                      hours_in(span) / (double)moments, &benefit);
    scene_free(&replay.scene);
    free(replay.tenants.items);
    return benefit;
}
