#include "planner/advisor/walk.h"

#include "common/memory.h"

Walk walk_begin(const Schedule *schedule, size_t group, Span span)
{
    Walk walk = {.schedule = schedule, .end = span.end, .phase = {span.start, span.start}};
    for (size_t pool = 0; pool < schedule_pool_count(schedule); pool++)
        if (pool_group(schedule, pool) == group)
            PUSH(walk.pools, walk.pool_count, pool);
    walk.stays = NEW(Stays, walk.pool_count);
    for (size_t i = 0; i < walk.pool_count; i++)
        walk.stays[i] = pool_stays(schedule, walk.pools[i]);
    walk.scene = scene_make(schedule->problem, walk.pool_count);
    return walk;
}

static void set_up_pool(Walk *walk, size_t pool, const Stays *stays)
{
    const Schedule *schedule = walk->schedule;
    size_t station = scene_add_pool(&walk->scene, pool_hardware_index(schedule, pool));
    Time now = walk->phase.start;
    for (const Stay *stay = stays->items; stay < stays->items + stays->count; stay++)
        if (stay->runs <= now && now < stay->leaves)
            scene_add_member(&walk->scene, station, pool, stay->tenant);
    for (size_t i = 0; i < schedule->move_count; i++) {
        const Move *move = &schedule->moves[i];
        if ((move->from != pool && move->to != pool) || move->copy.end <= now)
            continue;
        bool running = move->copy.start <= now;
        if (running)
            scene_add_copy(&walk->scene, station, move->bytes_per_second, move->from == pool);
        walk->phase.end = time_min(walk->phase.end, running ? move->copy.end : move->copy.start);
    }
}

bool walk_next(Walk *walk)
{
    if (walk->phase.end >= walk->end || !walk->pool_count)
        return false;
    walk->phase = (Span){walk->phase.end, walk->end};
    scene_clear(&walk->scene);
    for (size_t i = 0; i < walk->pool_count; i++)
        set_up_pool(walk, walk->pools[i], &walk->stays[i]);
    return true;
}

void walk_free(Walk *walk)
{
    for (size_t i = 0; i < walk->pool_count; i++)
        stays_free(&walk->stays[i]);
    free(walk->stays);
    free(walk->pools);
    scene_free(&walk->scene);
}

Span walk_stretch(const Walk *walk, Time time)
{
    const Problem *problem = walk->schedule->problem;
    return (Span){time, time_min(slot_start(problem, slot_at(problem, time) + 1), walk->phase.end)};
}
