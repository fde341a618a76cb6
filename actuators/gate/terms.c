#include "actuators/gate/terms.h"

#include "actuators/gate/volume.h"
#include "common/memory.h"

static double tighter(double own, double leased)
{
    return own > 0 && leased > 0 ? fmin(own, leased) : fmax(own, leased);
}

/* A lease can only tighten a limit. Its time share replaces the volume's own. */
static Controls in_force(const Terms *terms)
{
    const Controls *own = &terms->own, *leased = &terms->leased;
    if (!terms->listed)
        return (Controls){0};
    return (Controls){
        tighter(own->iops, leased->iops), tighter(own->bytes_per_second, leased->bytes_per_second),
        tighter(own->burst_s, leased->burst_s), tighter(own->concurrency, leased->concurrency),
        time_share_is_set(&leased->share) ? leased->share : own->share};
}

static void stage(Gate *gate)
{
    for (size_t i = 0; i < gate->volume_count; i++) {
        gate->volumes[i]->staged = gate->volumes[i]->terms;
        gate->volumes[i]->staged_pool = gate->volumes[i]->pool;
    }
}

static void count_reserve(GatePool *pool, const Terms *terms)
{
    if (pool && terms->listed) {
        pool->reserved += in_force(terms).share.reserve;
        pool->own_reserved += terms->own.share.reserve;
    }
}

/* Whoever made the change may not know of the other reserves. */
static bool name_reserves(const Gate *gate, const GatePool *pool, Error *error)
{
    enum { MOST_NAMES = 5 };
    AUTO(sentences_free) Sentences parts = {0};
    bool own_only = pool->own_reserved > pool->reserved;
    for (size_t i = 0; i < gate->volume_count; i++) {
        const Volume *volume = gate->volumes[i];
        bool leased = !own_only && time_share_is_set(&volume->staged.leased.share);
        double reserve = (leased ? volume->staged.leased : volume->staged.own).share.reserve;
        if (volume->staged.listed && reserve > 0 &&
            (volume->staged_pool == pool || volume->bound_for == pool))
            sentences_add(&parts, "%s %g%% by the %s", volume->name, 100 * reserve,
                          leased ? "site" : "gate's settings");
    }
    AUTO_FREE char *list =
        text_list((const char *const *)parts.items, parts.count, MOST_NAMES, false);
    AUTO_FREE char *sum = copy_text(error->message);
    return bad_input(error, "%s: %s", sum, list);
}

/* Zygaria's admission control. The volumes' own reserves must fit too, since a lease can end. */
static bool admit(Gate *gate, Error *error)
{
    for (size_t i = 0; i < gate->pool_count; i++)
        gate->pools[i]->reserved = gate->pools[i]->own_reserved = 0;
    for (size_t i = 0; i < gate->volume_count; i++) {
        count_reserve(gate->volumes[i]->staged_pool, &gate->volumes[i]->staged);
        count_reserve(gate->volumes[i]->bound_for, &gate->volumes[i]->staged);
    }
    for (size_t i = 0; i < gate->pool_count; i++) {
        const GatePool *pool = gate->pools[i];
        if (!reserves_fit(pool->name, fmax(pool->reserved, pool->own_reserved), error))
            return name_reserves(gate, pool, error);
    }
    return true;
}

static bool commit(Gate *gate, double now_s, Error *error)
{
    if (!admit(gate, error))
        return false;
    for (size_t i = 0; i < gate->volume_count; i++) {
        Volume *volume = gate->volumes[i];
        Controls controls = in_force(&volume->staged);
        volume->terms = volume->staged;
        if (volume->pool != volume->staged_pool)
            volume_set_pool(volume, volume->staged_pool, now_s);
        flow_set_controls(&volume->flow, &controls, now_s);
    }
    for (size_t i = 0; i < gate->pool_count; i++)
        pool_dispatch(gate, gate->pools[i], now_s);
    return true;
}

bool terms_set(Gate *gate, const char *name, const json_t *changes, Error *error)
{
    double now_s = gate_lock(gate);
    Volume *volume = gate_volume(gate, name, error);
    stage(gate);
    bool set = volume && controls_update(&volume->staged.own, changes, error) &&
               commit(gate, now_s, error);
    gate_unlock(gate);
    return set;
}

static bool stage_lease(Gate *gate, const json_t *volumes, Error *error)
{
    const char *name;
    json_t *controls;
    stage(gate);
    for (size_t i = 0; i < gate->volume_count; i++)
        gate->volumes[i]->staged.leased = (Controls){0};
    json_object_foreach ((json_t *)volumes, name, controls) {
        Volume *volume = gate_volume(gate, name, error);
        if (!volume || !controls_update(&volume->staged.leased, controls, error))
            return false;
    }
    return true;
}

bool terms_lease(Gate *gate, const json_t *volumes, double seconds, Error *error)
{
    double now_s = gate_lock(gate);
    bool leased = stage_lease(gate, volumes, error) && commit(gate, now_s, error);
    if (leased) {
        gate->lease_until_s = now_s + seconds;
        gate_wake_by(gate, gate->lease_until_s);
    }
    gate_unlock(gate);
    return leased;
}

void terms_end_lease(Gate *gate, double now_s)
{
    Error unused;
    stage_lease(gate, NULL, &unused);
    commit(gate, now_s, &unused);
    gate->lease_until_s = INFINITY;
}

bool terms_admit_move(Volume *volume, GatePool *to, double now_s, Error *error)
{
    stage(volume->gate);
    volume->bound_for = to;
    if (!commit(volume->gate, now_s, error))
        volume->bound_for = NULL;
    return volume->bound_for != NULL;
}

static bool same_location(const Location *a, const Location *b)
{
    return text_equal(a->directory, b->directory) && text_equal(a->uri, b->uri) &&
           a->direct == b->direct && a->timeout_s == b->timeout_s;
}

static bool is_on(const GatePool *pool, const char *name)
{
    return pool && text_equal(pool->name, name);
}

/* What cannot change while the gate runs. */
static bool check_settings(const Gate *gate, const GateSettings *settings, Error *error)
{
    if (!text_equal(gate->state_dir, settings->state_dir))
        return bad_input(error, "state_dir changes only when the gate restarts");
    for (size_t i = 0; i < settings->pool_count; i++) {
        const GatePool *pool = gate_pool(gate, settings->pools[i].name, error);
        if (pool && !same_location(&pool->location, &settings->pools[i].location))
            return bad_input(error,
                             "how pool \"%s\" is reached changes only when the gate restarts",
                             pool->name);
    }
    for (size_t i = 0; i < gate->volume_count; i++) {
        const Volume *volume = gate->volumes[i];
        NameId id = names_find(&settings->volume_names, volume->name);
        const char *pool = id == NO_NAME ? NULL : settings->pools[settings->volumes[id].pool].name;
        if (!volume->terms.listed || is_on(volume->pool, pool) || is_on(volume->bound_for, pool))
            continue;
        if (volume->clients || volume->bound_for)
            return bad_input(error,
                             "volume \"%s\" is in use on pool \"%s\", so it must stay listed there",
                             volume->name, volume->pool->name);
        if (pool)
            return bad_input(error, "volume \"%s\" is on pool \"%s\", and a reload copies nothing",
                             volume->name, volume->pool->name) ||
                   hint(error, "move it; or, if you copied it yourself, reload once without it");
    }
    return true;
}

static GatePool *add_pool(Gate *gate, const GatePoolSettings *settings, double now_s)
{
    NameId id = names_add(&gate->pool_names, settings->name);
    if (id < gate->pool_count)
        return gate->pools[id];
    GatePool *pool = NEW(GatePool, 1);
    pool->name = copy_text(settings->name);
    pool->location = settings->location;
    pool->location.directory = copy_text(pool->location.directory);
    pool->location.uri = copy_text(pool->location.uri);
    scheduler_init(&pool->scheduler);
    flow_init(&pool->copies, &pool->scheduler, now_s);
    PUSH(gate->pools, gate->pool_count, pool);
    return pool;
}

/* It is not listed until a commit says so. */
static Volume *add_volume(Gate *gate, const char *name, GatePool *pool, double now_s)
{
    NameId id = names_add(&gate->volume_names, name);
    if (id < gate->volume_count)
        return gate->volumes[id];
    Volume *volume = NEW(Volume, 1);
    *volume = (Volume){
        .gate = gate, .name = copy_text(name), .pool = pool, .opening = PTHREAD_MUTEX_INITIALIZER};
    flow_init(&volume->flow, &pool->scheduler, now_s);
    PUSH(gate->volumes, gate->volume_count, volume);
    return volume;
}

static bool adopt(Gate *gate, const GateSettings *settings, double now_s, Error *error)
{
    stage(gate);
    for (size_t i = 0; i < gate->volume_count; i++)
        gate->volumes[i]->staged.listed = false;
    for (size_t i = 0; i < settings->volume_count; i++) {
        const VolumeSettings *wanted = &settings->volumes[i];
        GatePool *pool = add_pool(gate, &settings->pools[wanted->pool], now_s);
        Volume *volume = add_volume(gate, wanted->name, pool, now_s);
        volume->staged.listed = true;
        volume->staged.own = wanted->controls;
        /* One that was not listed may have been moved by hand. */
        volume->staged_pool = volume->clients || volume->bound_for ? volume->pool : pool;
    }
    if (!admit(gate, error))
        return false;
    for (size_t i = 0; i < settings->pool_count; i++)
        scheduler_set_device(&add_pool(gate, &settings->pools[i], now_s)->scheduler,
                             &settings->pools[i].device, now_s);
    return commit(gate, now_s, error);
}

bool terms_adopt(Gate *gate, const GateSettings *settings, Error *error)
{
    double now_s = gate_lock(gate);
    bool adopted = check_settings(gate, settings, error) && adopt(gate, settings, now_s, error);
    gate_unlock(gate);
    return adopted;
}
