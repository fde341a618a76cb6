/* One policy on one scenario: the real controllers and advisor, on a plant with a virtual clock. */
#pragma once

#include "common/random.h"
#include "planner/control/live.h"
#include "planner/control/surge.h"
#include "planner/simulate/plant.h"
#include "planner/simulate/replay.h"

/* What came of it, for one workload. */
typedef struct {
    Outcome outcome;
    double max_utility;
    double asked, served; /* requests */
} Score;

/* A workload's part in the simulation, beside its stream in the plant. */
typedef struct {
    Replay replay;
    Reading reading;       /* so far in its controller's interval */
    double planned_iops;   /* INFINITY if no plan throttles it now */
    double seen_latency_s; /* in the last tick, with its noise */
    double trace_mean_iops;
    double true_factor;                      /* its demand, over what the advisor is told */
    double limit_before, concurrency_before; /* its controller's last step */
    Score score;
} Role;

/* An action of a plan. */
typedef struct {
    Action action;
    double bytes_left; /* of a move */
    size_t limit;      /* of a throttle: the one in force */
    bool has_begun, is_done;
} Work;

typedef struct {
    const Scenario *scenario;
    Policy policy;
    Time tick, elapsed;
    Site *site;      /* as it stands now; it borrows all but its two lists from the scenario's */
    Problem judge;   /* for its utility functions, with no margin */
    Problem outlook; /* what the unexpected mode forecasts from; empty without that mode */
    LiveControl live;
    Surge *surges;         /* by pool */
    Plant plant;           /* its queues are the components, and then the pools */
    double *true_slowness; /* by queue */
    Role *roles;
    Work *works;
    size_t work_count;
    Random random;
    double spend, budget;
    size_t moves, purchases, limit_changes;
    Sentences events; /* moves, purchases, changes of mode, and alerts */
} Simulation;

/* On failure it is still to be freed. */
bool simulation_begin(const Scenario *scenario, const Policy *policy, const Progress *progress,
                      Simulation *simulation, Error *error);
/* One tick. Only a cancelled or impossible forecast fails. */
bool simulation_step(Simulation *simulation, Error *error);
bool simulation_run(Simulation *simulation, const Progress *progress, Error *error);
void simulation_free(Simulation *simulation);

/* A copy of the site as it stands, to change and then to give to simulation_apply, which takes it.
 */
Site *simulation_edit(const Simulation *simulation);
bool simulation_apply(Simulation *simulation, Site *site, Error *error);

Score simulation_total(const Simulation *simulation);
/* Adds to the events, after the time. The list is cut short, since a long run can have many. */
void simulation_note(Simulation *simulation, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

static inline Time simulation_now(const Simulation *simulation)
{
    return simulation->scenario->start + simulation->elapsed;
}

static inline size_t pool_queue(const Simulation *simulation, size_t pool)
{
    return simulation->site->component_count + pool;
}
