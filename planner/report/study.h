/* What every report works on: the site, its samples in a period, and what each of those cost. */
#pragma once

#include "planner/advisor/observed.h"
#include "planner/report/report.h"

enum { MOST_CHARTS = 6, MOST_NAMED = 5, CHART_POINTS = 168 };

struct Study {
    const Evidence *evidence;
    const ReportQuery *query;
    Site site; /* the evidence's, with the start that `problem` needs */
    Span period, sampled;
    Span background; /* the period, begun early enough to be a week: what is usual is taken from it
                      */
    /* From study_prepare. Looking back, `problem` is of the week after the period. */
    Models learned;
    const Models *models;
    Problem problem;
    SampleRun *runs;   /* by tenant: those that touch the background, and a few more on each side */
    Indices *visitors; /* by pool: the tenants that ran there in it */
    /* The result. */
    json_t *rows, *charts;
    Sentences notes;
};

bool study_prepare(Study *study, bool looks_ahead, Error *error);
void study_free(Study *study);

/* One sample of a tenant, as far as it lies in the period. */
typedef struct {
    const Sample *sample;
    Span span;
    size_t pool;
    Booking booking;
} Reading;

/* Gives the next from `*cursor`, which starts at 0. False at the end. */
bool study_next(const Study *study, size_t tenant, size_t *cursor, Reading *reading);
/* False if no sample covers that time. */
bool study_at(const Study *study, size_t tenant, Time time, Reading *reading);
/* The seconds of the hardware's time that the reading took in each second. */
double reading_busy(const Study *study, size_t tenant, const Reading *reading, size_t hardware);
/* All that ran on the pool, or on one that a component ties to it. It adds each once. */
void study_add_neighbours(const Study *study, size_t pool, Indices *tenants);

/* Whether "only" lets a row about this workload or pool through. */
bool study_wants(const Study *study, const char *name);
bool study_wants_workload(const Study *study, size_t workload); /* by its name, or its pool's */
bool study_wants_pool(const Study *study, size_t pool);         /* by its name, or a workload's */

/* A new last row, with the workload's name and pool. */
json_t *study_add_workload_row(Study *study, size_t workload);
size_t study_workload_of(const Study *study, const json_t *row);
/* The largest first, and then the unknown. Equals keep their order. */
void study_sort(Study *study, const char *key);
/* Says so if the figures are not money. */
void study_note_money(Study *study);
bool study_step(const Study *study, size_t done, size_t count, Error *error);
