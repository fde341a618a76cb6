#include "planner/control/live.h"

#include <string.h>

#include "common/memory.h"
#include "common/numbers.h"

static Resource *find_resource(const Zone *zone, const char *name)
{
    for (size_t i = 0; i < zone->resource_count; i++)
        if (text_equal(zone->resources[i].name, name))
            return &zone->resources[i];
    return NULL;
}

static size_t resource_for(Zone *zone, const Models *models, bool is_pool, size_t index)
{
    const Site *site = zone->site;
    const char *name = is_pool ? site->pools[index].name : site->components[index].name;
    const Spec *spec = is_pool ? &site->pools[index].spec : &site->components[index].spec;
    const Resource *known = find_resource(zone, name);
    if (known)
        return (size_t)(known - zone->resources);
    const ComponentModel *model = models ? models_component(models, name) : NULL;
    AUTO(component_model_free) ComponentModel unlearned = {0};
    /* Stored models can be older than the site's spec. */
    if (!model || model->basis != BASIS_MEASURED) {
        unlearned = component_learn(name, spec, NULL, 0);
        model = &unlearned;
    }
    PUSH(zone->resources, zone->resource_count,
         (Resource){name, index, is_pool, model->fit, model->basis, model->error, model->busy_seen,
                    .memory = allocate(1, controller_of(&zone->settings)->resource_bytes)});
    return zone->resource_count - 1;
}

static void describe_client(const Zone *zone, const WorkloadModel *model, Client *client)
{
    client->usual_io = client->seen.io = model->io;
    client->achieved = model->throttle_achieved;
    client->achieved_error = known_or(model->throttle_error, 0);
    for (size_t i = 0; i < client->route_length; i++)
        client->factors[i] = workload_load_factor(model, zone->resources[client->route[i]].name);
    for (size_t i = 0; i < model->factor_count; i++)
        client->factor_error = fmax(client->factor_error, model->factors[i].error);
}

static void add_client(Zone *zone, const Models *models, const Workload *workload)
{
    size_t path[2 * LONGEST_PATH];
    size_t length = path_join(&workload->path, &zone->site->pools[workload->pool].path, path);
    Client client = {.workload = workload,
                     .route = {resource_for(zone, models, true, workload->pool)},
                     .route_length = 1 + length,
                     .planned_iops = INFINITY,
                     .seen = {.mean_s = NAN, .latency_s = NAN},
                     .track.planned_iops = INFINITY,
                     .region = REGION_MEET,
                     .floor_iops = workload_floor(workload),
                     .limit_iops = INFINITY,
                     .performance = NAN,
                     .memory = allocate(1, controller_of(&zone->settings)->client_bytes)};
    for (size_t i = 0; i < length; i++)
        client.route[1 + i] = resource_for(zone, models, false, path[i]);
    const WorkloadModel *model = models ? models_workload(models, workload->name) : NULL;
    AUTO(workload_model_free) WorkloadModel unlearned = {0};
    if (!model)
        unlearned = workload_learn(workload->name, &workload->io, (SampleRun){0});
    describe_client(zone, model ? model : &unlearned, &client);
    PUSH(zone->clients, zone->client_count, client);
}

static size_t leader_of(const size_t *leaders, size_t pool)
{
    while (leaders[pool] != pool)
        pool = leaders[pool];
    return pool;
}

static void join_if_alike(const Site *site, size_t *leaders, size_t pool, size_t other)
{
    ControlSettings own = site_control(site, pool), others = site_control(site, other);
    size_t a = leader_of(leaders, pool), b = leader_of(leaders, other);
    if (controller_of(&own)->follows_paths && control_settings_equal(&own, &others))
        leaders[size_max(a, b)] = size_min(a, b);
}

/* For each pool, one before it that it is run with, or itself. To be freed. */
static size_t *join_pools(const Site *site)
{
    size_t *leaders = NEW(size_t, site->pool_count);
    for (size_t pool = 0; pool < site->pool_count; pool++)
        leaders[pool] = pool;
    for (size_t component = 0; component < site->component_count; component++) {
        AUTO_FREE size_t *users = NULL;
        size_t count = 0;
        for (const Workload *workload = site->workloads;
             workload < site->workloads + site->workload_count; workload++)
            if ((indices_have(&workload->path, component) ||
                 indices_have(&site->pools[workload->pool].path, component)) &&
                !indices_have(&(Indices){users, count}, workload->pool))
                PUSH(users, count, workload->pool);
        for (size_t i = 0; i < count; i++)
            for (size_t k = 0; k < i; k++)
                join_if_alike(site, leaders, users[i], users[k]);
    }
    return leaders;
}

static Zone empty_zone(const Site *site, size_t pool)
{
    ControlSettings settings = site_control(site, pool);
    return (Zone){.site = site,
                  .settings = settings,
                  .patience = 1,
                  .since_lift = INT16_MAX,
                  .pace = FULL_PACE,
                  .confidence = NAN,
                  .point_iops = INFINITY,
                  .memory = allocate(1, controller_of(&settings)->zone_bytes)};
}

LiveControl live_build(const Site *site, const Models *models)
{
    LiveControl live = {.site = site,
                        .zones = NEW(Zone, site->pool_count),
                        .by_pool = NEW(Zone *, site->pool_count),
                        .by_workload = NEW(Client *, site->workload_count)};
    AUTO_FREE size_t *leaders = join_pools(site);
    for (size_t pool = 0; pool < site->pool_count; pool++) {
        size_t leader = leader_of(leaders, pool);
        if (leader == pool)
            *(live.by_pool[pool] = &live.zones[live.zone_count++]) = empty_zone(site, pool);
        live.by_pool[pool] = live.by_pool[leader];
        resource_for(live.by_pool[pool], models, true, pool);
    }
    for (size_t i = 0; i < site->workload_count; i++)
        add_client(live.by_pool[site->workloads[i].pool], models, &site->workloads[i]);
    for (size_t i = 0; i < live.zone_count; i++)
        EACH_CLIENT (client, &live.zones[i])
            live.by_workload[client->workload - site->workloads] = client;
    return live;
}

static const char *pool_name_of(const LiveControl *live, const Client *client)
{
    return live->site->pools[client->workload->pool].name;
}

/* A workload that has moved starts afresh: its limit was for the sake of the pool that it left. */
static void adopt_client(const LiveControl *live, const LiveControl *earlier, Client *client)
{
    NameId id = names_find(&earlier->site->workload_names, client->workload->name);
    const Client *old = id == NO_NAME ? NULL : earlier->by_workload[id];
    if (!old || !text_equal(pool_name_of(live, client), pool_name_of(earlier, old)))
        return;
    const ControlSettings *settings = &live->by_pool[client->workload->pool]->settings;
    const ControlSettings *old_settings = &earlier->by_pool[old->workload->pool]->settings;
    client->seen = old->seen;
    client->track = old->track;
    /* What did not help under one controller, or for one goal, may under another. */
    if (old_settings->controller != settings->controller ||
        old->workload->goal_s != client->workload->goal_s)
        client->track.futility = (Futility){0};
    if (old_settings->controller != settings->controller)
        return;
    memcpy(client->memory, old->memory, controller_of(settings)->client_bytes);
    client->is_binding = old->is_binding;
    if (old_settings->mode != CONTROL_WATCH) {
        client->limit_iops = old->limit_iops;
        client->concurrency = old->concurrency;
    }
}

static void adopt_zone(Zone *zone, const Zone *old)
{
    const Controller *controller = controller_of(&zone->settings);
    zone->pace = old->pace;
    if (old->settings.controller != zone->settings.controller)
        return;
    zone->patience = old->patience;
    zone->since_lift = old->since_lift;
    zone->point_iops = old->point_iops;
    zone->is_revised = old->is_revised || old->site != zone->site;
    memcpy(zone->memory, old->memory, controller->zone_bytes);
    for (size_t i = 0; i < zone->resource_count; i++) {
        const Resource *same = find_resource(old, zone->resources[i].name);
        if (same)
            memcpy(zone->resources[i].memory, same->memory, controller->resource_bytes);
    }
}

void live_adopt(LiveControl *live, const LiveControl *earlier)
{
    for (Zone *zone = live->zones; earlier->site && zone < live->zones + live->zone_count; zone++) {
        for (size_t pool = 0; pool < earlier->site->pool_count; pool++)
            if (text_equal(earlier->site->pools[pool].name, zone->resources[0].name))
                adopt_zone(zone, earlier->by_pool[pool]);
        EACH_CLIENT (client, zone)
            adopt_client(live, earlier, client);
    }
}

void live_free(LiveControl *live)
{
    for (Zone *zone = live->zones; live->zone_count--; zone++) {
        EACH_CLIENT (client, zone)
            free(client->memory);
        for (size_t i = 0; i < zone->resource_count; i++)
            free(zone->resources[i].memory);
        free(zone->clients);
        free(zone->resources);
        free(zone->memory);
    }
    free(live->zones);
    free(live->by_pool);
    free(live->by_workload);
    *live = (LiveControl){0};
}
