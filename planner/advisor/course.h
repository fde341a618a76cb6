/* How loss, load and space go through a plan's window, with it and without: what its page draws. */
#pragma once

#include "planner/advisor/verdict.h"

typedef struct {
    json_t *json;
    double peak; /* of its load or space; it orders the pools */
} PoolCourse;

/* Of a district, or of several. Starts as {0}. */
typedef struct {
    Time step;
    size_t point_count;
    double *loss_without_action, *loss, *spend; /* in each step */
    PoolCourse *pools;
    size_t pool_count;
} Course;

Course course_of(const Verdict *verdict);
void course_join(Course *whole, const Course *part);
/* docs/formats.md describes it. It reorders the pools. */
json_t *course_to_json(Course *course, Time start);
void course_free(Course *course);
