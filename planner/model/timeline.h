/* Lines up, interval by interval, the samples of all that crossed one pool or component. */
#pragma once

#include "planner/model/workload.h"

typedef struct {
    const Sample *sample;
    size_t sharer;
    double elsewhere_s; /* the part of its latency that other components on its path explain */
    double weight;      /* 1, shared out if the sharer has several samples in one interval */
} Crossing;

typedef struct {
    WorkloadModel *model;
    SampleRun run;    /* all its samples, wherever it ran */
    Time first, last; /* of those that crossed here */
    double total_iops;
    size_t crossings;
} Sharer;

typedef struct {
    Time time;
    Crossing *crossings; /* by sharer */
    size_t crossing_count;
    SampleRun own; /* measurements taken at the component itself */
    bool complete; /* no sharer that matters is missing, so the crossings are the whole load */
} Interval;

/* Starts as {0}; then add crossings, one workload after another, and close it. */
typedef struct {
    Sharer *sharers;
    Crossing *crossings;
    Interval *intervals;
    size_t sharer_count, crossing_count, interval_count;
    Time width;
} Timeline;

void timeline_add(Timeline *timeline, WorkloadModel *model, SampleRun run, const Sample *sample,
                  double elsewhere_s);
void timeline_close(Timeline *timeline, SampleRun own);
void timeline_free(Timeline *timeline);

/* The mean of one figure over the component's own samples, or NaN. */
double interval_own(const Interval *interval, size_t offset);
