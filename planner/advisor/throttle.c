#include "planner/advisor/throttle.h"

#include "common/memory.h"
#include "planner/advisor/ration.h"
#include "planner/advisor/walk.h"

/* Rounded down, since a hair more could break the goal that it protects. */
static double limit_for(const Member *member)
{
    double limit = member->rate / member->tenant->throttle_achieved;
    double grain = limit >= 100 ? 1 : 100;
    return fmax(floor(limit * grain + 1e-6) / grain, member->tenant->least_limit);
}

static void add_hold(Holds *holds, Hold hold)
{
    Hold *last = holds->count ? &holds->items[holds->count - 1] : NULL;
    if (last && last->span.end == hold.span.start && last->iops == hold.iops &&
        last->pool == hold.pool)
        last->span.end = hold.span.end;
    else
        PUSH(holds->items, holds->count, hold);
}

static void throttle_stretch(Scene *scene, Span stretch, Throttles *throttles)
{
    scene_load(scene, slot_at(scene->problem, stretch.start), 0);
    ration_exactly(scene);
    for (const Member *member = scene->members; member < scene->members + scene->member_count;
         member++)
        if (member->rate < member->demand)
            add_hold(&throttles->by_tenant[member->tenant - scene->problem->tenants],
                     (Hold){member->pool, stretch, limit_for(member)});
}

static int by_start(const void *left, const void *right)
{
    Time a = ((const Hold *)left)->span.start, b = ((const Hold *)right)->span.start;
    return (a > b) - (a < b);
}

Throttles throttle_tool(Search *search, const Schedule *schedule)
{
    const Problem *problem = search->problem;
    Throttles throttles = {NEW(Holds, problem->tenant_count), problem->tenant_count};
    for (size_t group = 0; group < schedule_group_count(schedule); group++) {
        AUTO(walk_free) Walk walk = walk_begin(schedule, group, problem->window);
        while (search_goes_on(search) && walk_next(&walk))
            for (Time at = walk.phase.start; at < walk.phase.end; at = walk_stretch(&walk, at).end)
                throttle_stretch(&walk.scene, walk_stretch(&walk, at), &throttles);
    }
    ration_release();
    for (Holds *holds = throttles.by_tenant; holds < throttles.by_tenant + problem->tenant_count;
         holds++)
        if (holds->count)
            qsort(holds->items, holds->count, sizeof(Hold), by_start);
    return throttles;
}

void throttles_free(Throttles *throttles)
{
    for (size_t i = 0; i < throttles->tenant_count; i++)
        free(throttles->by_tenant[i].items);
    free(throttles->by_tenant);
    *throttles = (Throttles){0};
}

double holds_limit_at(const Holds *holds, Time time, Time *until)
{
    size_t low = 0, high = holds->count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (holds->items[middle].span.end <= time)
            low = middle + 1;
        else
            high = middle;
    }
    if (low == holds->count)
        return INFINITY;
    const Hold *hold = &holds->items[low];
    bool begun = hold->span.start <= time;
    *until = time_min(*until, begun ? hold->span.end : hold->span.start);
    return begun ? hold->iops : INFINITY;
}
