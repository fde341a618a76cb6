#include "planner/advisor/pressure.h"

#include "common/memory.h"
#include "common/numbers.h"
#include "common/views/chart.h"
#include "planner/advisor/walk.h"

#define HIGH_SHARE 0.9
enum { BISECTIONS = 24 };

Time pressure_step(const Problem *problem, size_t most_points)
{
    Time slots = time_ceil((Time)problem->slot_count, (Time)most_points) / (Time)most_points;
    Time step = slots * problem->step;
    return step > DAY / 4 ? time_ceil(time_ceil(step, DAY), problem->step) : step;
}

static double latency_under(const Scene *scene, const Member *member, double factor)
{
    double latency_s = 0;
    for (size_t i = 0; i < member->stop_count; i++) {
        const Station *stop = &scene->stations[member->stops[i]];
        latency_s += curve_latency(&stop->hardware->curve, factor * (stop->busy - stop->copy_busy));
    }
    return latency_s;
}

/* A goal that even an idle pool misses says nothing of load, so saturation stands in for it. */
static double member_load(const Scene *scene, const Member *member)
{
    const Station *pool = &scene->stations[member->stops[0]];
    double goal_s = member->tenant->tiers.items[0].latency_s, busiest = 0;
    for (size_t i = 0; i < member->stop_count; i++) {
        const Station *stop = &scene->stations[member->stops[i]];
        busiest = fmax(busiest, stop->busy - stop->copy_busy);
    }
    if (busiest <= 0 || member->demand <= 0 || isinf(goal_s) ||
        latency_under(scene, member, 0) >= goal_s)
        return busiest;
    if (member->stop_count == 1)
        return busiest / curve_ceiling(&pool->hardware->curve, goal_s);
    double low = 0, high = 1 / busiest;
    for (int i = 0; i < BISECTIONS; i++) {
        double middle = (low + high) / 2;
        *(latency_under(scene, member, middle) > goal_s ? &high : &low) = middle;
    }
    return 1 / high;
}

static void note_stretch(Pressure *pressure, Scene *scene, Time time)
{
    const Problem *problem = scene->problem;
    size_t point = (size_t)((time - problem->window.start) / pressure->step);
    for (size_t line = 0; line < problem->line_count; line++) {
        scene_load(scene, slot_at(problem, time), line);
        scene_loss(scene);
        for (Member *member = scene->members; member < scene->members + scene->member_count;
             member++) {
            double *load = &pressure_loads(pressure, member->pool, line)[point];
            if (!isnan(*load))
                *load = fmax(*load, member_load(scene, member));
        }
    }
}

/* Loads start at 0 where there is a pool whose speed is known. */
static void set_up_pool(Pressure *pressure, const Schedule *schedule, size_t pool)
{
    const Problem *problem = schedule->problem;
    const Hardware *hardware = pool_hardware(schedule, pool);
    AUTO(stays_free) Stays stays = pool_stays(schedule, pool);
    for (size_t point = 0; point < pressure->point_count; point++) {
        Time last = time_min(problem->window.start + (Time)(point + 1) * pressure->step,
                             problem->window.end) -
                    1;
        bool exists = pool_ready(schedule, pool) <= last;
        double bytes = 0;
        for (const Stay *stay = stays.items; stay < stays.items + stays.count; stay++)
            if (stay->arrives <= last && last < stay->leaves)
                bytes += tenant_bytes(problem, &problem->tenants[stay->tenant], last);
        pressure_space(pressure, pool)[point] = exists ? bytes / hardware->capacity_bytes : NAN;
        for (size_t line = 0; line < pressure->line_count; line++)
            pressure_loads(pressure, pool, line)[point] = exists && hardware->judged ? 0 : NAN;
    }
}

Pressure pressure_of(const Schedule *schedule, Time step)
{
    const Problem *problem = schedule->problem;
    size_t pools = schedule_pool_count(schedule);
    size_t points = (size_t)(time_ceil(problem->window.end - problem->window.start, step) / step);
    Pressure pressure = {step, points, problem->line_count,
                         NEW(double, pools * problem->line_count * points),
                         NEW(double, pools *points)};
    for (size_t pool = 0; pool < pools; pool++)
        set_up_pool(&pressure, schedule, pool);
    for (size_t group = 0; group < schedule_group_count(schedule); group++) {
        AUTO(walk_free) Walk walk = walk_begin(schedule, group, problem->window);
        while (walk_next(&walk))
            for (Time at = walk.phase.start; at < walk.phase.end; at = walk_stretch(&walk, at).end)
                note_stretch(&pressure, &walk.scene, at);
    }
    return pressure;
}

void pressure_free(Pressure *pressure)
{
    free(pressure->loads);
    free(pressure->space);
    *pressure = (Pressure){0};
}

json_t *pressure_high_json(const Pressure *pressure, size_t pool)
{
    if (pressure->line_count == 1)
        return NULL;
    AUTO_FREE double *high = NEW(double, pressure->point_count);
    AUTO_FREE double *paths = NEW(double, pressure->line_count);
    for (size_t point = 0; point < pressure->point_count; point++) {
        for (size_t line = 1; line < pressure->line_count; line++)
            paths[line - 1] = pressure_loads(pressure, pool, line)[point];
        high[point] = fmax(quantile(paths, pressure->line_count - 1, HIGH_SHARE),
                           pressure_loads(pressure, pool, 0)[point]);
    }
    return chart_figures(high, pressure->point_count);
}
