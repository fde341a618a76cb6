#include "planner/advisor/course.h"

#include <string.h>

#include "common/memory.h"
#include "common/numbers.h"
#include "common/views/chart.h"
#include "common/views/sparkline.h"
#include "planner/advisor/pressure.h"

enum { MOST_POINTS = 100, MOST_POOLS = 24 };

static void make_room(Course *course, Time step, size_t points)
{
    course->step = step;
    course->point_count = points;
    course->loss_without_action = NEW(double, points);
    course->loss = NEW(double, points);
    course->spend = NEW(double, points);
}

static void add_costs(Course *course, const Verdict *verdict)
{
    const Problem *problem = verdict->problem;
    const Schedule *schedule = verdict->schedule;
    for (size_t slot = 0; slot < problem->slot_count; slot++) {
        Time point = (slot_start(problem, slot) - problem->window.start) / course->step;
        course->loss_without_action[point] += verdict->idle.slot_losses[slot];
        course->loss[point] += verdict->planned.slot_losses[slot];
    }
    for (size_t i = 0; i < schedule->purchase_count; i++) {
        const Purchase *purchase = &schedule->purchases[i];
        Time ordered = purchase->ready - item_lead_time(&problem->site->catalog[purchase->item]);
        course->spend[(ordered - problem->window.start) / course->step] +=
            purchase_spend(problem, purchase);
    }
    for (size_t i = 0; i < schedule->move_count; i++)
        course->spend[(schedule->moves[i].copy.start - problem->window.start) / course->step] +=
            problem->site->move_cost;
}

static void put_line(PoolCourse *pool, const char *key, const double *values, size_t count)
{
    if (!count_known(values, count))
        return;
    json_object_set_new(pool->json, key, chart_figures(values, count));
    pool->peak = fmax(pool->peak, peak_of_part(values, count, 0, 1));
}

Course course_of(const Verdict *verdict)
{
    const Problem *problem = verdict->problem;
    Time step = pressure_step(problem, MOST_POINTS);
    AUTO(pressure_free) Pressure idle = pressure_of(&(Schedule){.problem = problem}, step);
    AUTO(pressure_free) Pressure planned = pressure_of(verdict->schedule, step);
    size_t points = planned.point_count;
    Course course = {0};
    make_room(&course, step, points);
    add_costs(&course, verdict);
    for (size_t i = 0; i < schedule_pool_count(verdict->schedule); i++) {
        bool is_bought = i >= problem->site->pool_count;
        /* A pool that is bought is always of interest. */
        PoolCourse pool = {json_pack("{s:s}", "name", pool_name(verdict, i)), is_bought};
        put_line(&pool, "load", pressure_loads(&planned, i, 0), points);
        json_object_set_new(pool.json, "load_high", pressure_high_json(&planned, i));
        put_line(&pool, "space", pressure_space(&planned, i), points);
        if (!is_bought) {
            put_line(&pool, "load_without_action", pressure_loads(&idle, i, 0), points);
            put_line(&pool, "space_without_action", pressure_space(&idle, i), points);
        }
        /* One that is in trouble with no plan is the reason for it. */
        pool.peak += !is_bought && peak_of_part(pressure_loads(&idle, i, 0), points, 0, 1) > 1;
        PUSH(course.pools, course.pool_count, pool);
    }
    return course;
}

void course_join(Course *whole, const Course *part)
{
    if (!whole->point_count)
        make_room(whole, part->step, part->point_count);
    for (size_t i = 0; i < part->point_count; i++) {
        whole->loss_without_action[i] += part->loss_without_action[i];
        whole->loss[i] += part->loss[i];
        whole->spend[i] += part->spend[i];
    }
    for (size_t i = 0; i < part->pool_count; i++)
        PUSH(whole->pools, whole->pool_count,
             (PoolCourse){json_incref(part->pools[i].json), part->pools[i].peak});
}

/* From 0 at the start. `more` may be NULL. */
static json_t *running_sum(const double *values, const double *more, size_t count)
{
    AUTO_FREE double *sums = NEW(double, count + 1);
    for (size_t i = 0; i < count; i++)
        sums[i + 1] = sums[i] + values[i] + (more ? more[i] : 0);
    return json_figures(sums, count + 1);
}

static int by_peak(const void *left, const void *right)
{
    const PoolCourse *a = left, *b = right;
    return a->peak != b->peak
               ? (a->peak < b->peak) - (a->peak > b->peak)
               : strcmp(json_get_text(a->json, "name"), json_get_text(b->json, "name"));
}

json_t *course_to_json(Course *course, Time start)
{
    size_t shown = size_min(course->pool_count, MOST_POOLS), points = course->point_count;
    json_t *pools = json_array();
    if (course->pool_count)
        qsort(course->pools, course->pool_count, sizeof *course->pools, by_peak);
    for (size_t i = 0; i < shown; i++)
        json_array_append(pools, course->pools[i].json);
    return json_pack("{s:o, s:I, s:o, s:o, s:o, s:o, s:I}", "start", json_time(start),
                     "step_seconds", (json_int_t)course->step, "loss_without_action",
                     running_sum(course->loss_without_action, NULL, points), "loss",
                     running_sum(course->loss, NULL, points), "cost",
                     running_sum(course->loss, course->spend, points), "pools", pools,
                     "pools_left_out", (json_int_t)(course->pool_count - shown));
}

void course_free(Course *course)
{
    for (size_t i = 0; i < course->pool_count; i++)
        json_decref(course->pools[i].json);
    free(course->pools);
    free(course->loss_without_action);
    free(course->loss);
    free(course->spend);
    *course = (Course){0};
}
