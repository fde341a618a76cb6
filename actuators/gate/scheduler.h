/*
 * One pool's I/O scheduler. It has no clock, thread or lock: each call is told the time, which
 * never goes back. Every call costs O(log n) in the number of flows that have work.
 *
 * A flow is one volume's requests, served in order. Its own limits say when its first request may
 * go: token buckets for IOPS and bytes, Maestro's bound on concurrency, and Zygaria's limit on
 * device time. Among flows that may go, Zygaria chooses: the earliest reserve deadline that has
 * come, and failing that the lowest recent usage. A request is charged an estimate at dispatch,
 * which is corrected at completion.
 *
 * Three things go beyond the paper:
 * - Estimates are learned, for each flow.
 * - A sequential flow keeps the device for a turn, long enough to pay for the seek that began it.
 * The cost of that seek is learned too, so on flash there are no turns.
 * - A flow that sends its next request soon after its last is waited for, at its own expense.
 *   Otherwise a shallow client would lose the device after every request, whatever it had reserved.
 *
 * A pool on which no flow has a time share, and which has no concurrency of its own, never queues
 * one flow behind another.
 */
#pragma once

#include "actuators/gate/bucket.h"
#include "actuators/gate/heap.h"
#include "actuators/gate/pattern.h"
#include "actuators/gate/service.h"
#include "common/controls.h"

/* What is known of the pool's device. */
typedef struct {
    double channels;
    double concurrency;            /* at the device, from all flows; 0 leaves it to the scheduler */
    double random_s, sequential_s; /* the first estimates of a request's time on one channel */
    bool learns;
} DeviceTraits;

/* The estimates are the paper's. */
#define DEVICE_DEFAULTS                                                                            \
    {                                                                                              \
        .channels = 1, .random_s = 20e-3, .sequential_s = 300e-6, .learns = true                   \
    }

typedef struct {
    double seconds, count;
} Estimate;

typedef struct {
    DeviceTraits device;
    Service service;
    Estimate switching; /* what a sequential request costs extra when it follows another flow's */
    Heap timers, deadlines, slack;
    size_t in_flight, flows_with_shares;
    double backlog_s; /* the estimates of those in flight */
    const Flow *last; /* whose request was dispatched last */
    Flow *turn, *awaited;
    double turn_left_s, awaited_since_s;
    bool on_reserve; /* `turn` or `awaited` was chosen for its deadline */
} Scheduler;

struct Flow {
    Scheduler *scheduler;
    Controls controls;
    Bucket requests, bytes, reserve, limit;
    RequestList queue;
    size_t in_flight;
    bool suspended;
    Pattern pattern;
    Estimate estimates[COST_CLASSES];
    double sequential_share, think_s; /* both are recent means */
    double usage_s, usage_at_s;       /* device time, which fades */
    double dispatched_s, idle_since_s;
    bool is_held; /* by its own limits, as of `placed_s` */
    double held_s, placed_s;
    HeapItem timer, deadline, slack;
};

/* Neither a scheduler nor a flow may be copied. */
void scheduler_init(Scheduler *scheduler);
void scheduler_set_device(Scheduler *scheduler, const DeviceTraits *device, double now_s);
void scheduler_free(Scheduler *scheduler);

void flow_init(Flow *flow, Scheduler *scheduler, double now_s);
void flow_set_controls(Flow *flow, const Controls *controls, double now_s);
/* While it is suspended, its requests only queue. */
void flow_suspend(Flow *flow, bool suspended, double now_s);
/* With none in flight. It takes its queue along. With no scheduler to go to, it ends. */
void flow_move(Flow *flow, Scheduler *scheduler, double now_s);
/* For how long, in all, its own limits have held it back. */
double flow_held_seconds(const Flow *flow, double now_s);
/*
 * The share to reserve for `iops`, in runs of `run` sequential requests: the paper's section 2.4,
 * by the flow's present estimates.
 */
double flow_share_for(const Flow *flow, double iops, double run);
bool flow_has_learned(const Flow *flow, double run); /* the estimates that such runs need */

/* After each change, call scheduler_next until it gives NULL, and again at scheduler_wake_at. */
void scheduler_submit(Flow *flow, Request *request, double now_s);
Request *scheduler_next(Scheduler *scheduler, double now_s);
double scheduler_wake_at(const Scheduler *scheduler); /* or INFINITY */
/* In place of those, for one that may not wait. Its device time is still its own. */
void scheduler_bypass(Flow *flow, Request *request, double now_s);
/* One that failed teaches nothing. */
void scheduler_complete(Request *request, bool failed, double now_s);
