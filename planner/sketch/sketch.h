/* What samples alone suggest for a site: its pools, its workloads, and goals for them. */
#pragma once

#include "common/progress.h"
#include "common/site.h"
#include "planner/sketch/crowding.h"

typedef enum {
    GOAL_NONE,      /* no latency was measured */
    GOAL_NOISY,     /* none either: its latency is of its own making */
    GOAL_AS_TODAY,  /* a little above what it has at its worst */
    GOAL_FROM_CALM, /* between what it has beside its noisy neighbours and without them */
    GOAL_GUESSED,   /* it was never seen without them */
} GoalBasis;

typedef struct {
    const char *name;
    SampleRun run;
    size_t pool;
    double mean_iops, peak_iops, used_bytes; /* each may be NaN */
    double usual_s, high_s;                  /* of its latency */
    Neighbour neighbour;
    GoalBasis basis;
    double goal_s, goal_iops; /* or NaN */
    bool goal_is_raised;      /* to what its pool's model can give */
    size_t first_kin;         /* of the workloads that seem to share its hardware */
} SketchedWorkload;

typedef struct {
    const char *name;
    Indices workloads;
    Conduct crowded;
    bool has_calm;
    Spec
        spec; /* given if someone is hurt, and the samples are too few or too alike to learn from */
} SketchedPool;

/* Its names and runs are the samples'. Starts as {0}. */
typedef struct {
    SketchedPool *pools;
    SketchedWorkload *workloads;
    size_t pool_count, workload_count;
    Sentences idle; /* the names of those that are left out, having made no request */
    Time start, end;
    bool is_short; /* too short to forecast */
} Sketch;

bool sketch_make(const SampleSet *samples, const Progress *progress, Sketch *sketch, Error *error);
void sketch_free(Sketch *sketch);
