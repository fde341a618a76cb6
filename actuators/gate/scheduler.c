#include "actuators/gate/scheduler.h"

#include "common/numbers.h"

#define DEFAULT_BURST_S 0.05 /* makes up for a late wake-up, and is too little to be noticed */
#define RESERVE_DEPTH_S 1.0  /* the paper's: an idle flow saves up a second of its reserve */
#define RESERVE_OWED_S 2.0   /* a waiting one saves more, or a small reserve would overflow */
#define LIMIT_DEPTH_S 0.25   /* so that nothing is lost while another flow has its longest turn */
#define USAGE_FADES_S 2.0    /* the paper's "last few seconds" */
#define LONGEST_CHARGE_S 1.0 /* a request that takes longer met a fault, which is not its doing */

/* Maestro's 4 requests for each channel keep a disk busy. Short requests need more, in time. */
#define DEPTH_PER_CHANNEL 4
#define LEAST_BACKLOG_S 2e-3

#define SWITCHES_PER_TURN 12.0 /* so the seek that begins a turn takes a twelfth of it */
#define LONGEST_TURN_S 0.2
#define LEAST_PATIENCE_S 0.5e-3 /* on a faster device, waiting costs more than switching */
#define LONGEST_THOUGHT_S 0.03  /* one long pause should not outweigh many short ones */
#define MEMORY 16.0             /* of recent means, in requests */

static void learn(Estimate *estimate, double seconds)
{
    estimate->count += estimate->count < MEMORY;
    estimate->seconds += (seconds - estimate->seconds) / estimate->count;
}

static double first_estimate(const DeviceTraits *device, CostClass cost)
{
    return (cost == COST_RANDOM ? device->random_s : device->sequential_s) / device->channels;
}

static double estimate_of(const Flow *flow, CostClass cost)
{
    const DeviceTraits *device = &flow->scheduler->device;
    return device->learns && flow->estimates[cost].count > 0 ? flow->estimates[cost].seconds
                                                             : first_estimate(device, cost);
}

static double switch_cost(const Scheduler *scheduler)
{
    const DeviceTraits *device = &scheduler->device;
    return fmax(0, device->learns && scheduler->switching.count > 0
                       ? scheduler->switching.seconds
                       : first_estimate(device, COST_RANDOM) -
                             first_estimate(device, COST_SEQUENTIAL));
}

static double turn_length(const Flow *flow)
{
    double longest = fmin(SWITCHES_PER_TURN * switch_cost(flow->scheduler), LONGEST_TURN_S);
    /* It must not run up more than a second of debt. */
    const Bucket *bucket = flow->scheduler->on_reserve ? &flow->reserve : &flow->limit;
    return bucket->rate > 0 ? fmin(longest, bucket->rate * RESERVE_DEPTH_S) : longest;
}

static bool is_streaming(const Flow *flow)
{
    return flow->sequential_share > 0.5;
}

static bool is_in_turn(const Flow *flow)
{
    return flow->scheduler->turn == flow && flow->scheduler->turn_left_s > 0 && is_streaming(flow);
}

static bool is_at_bound(const Flow *flow)
{
    return flow->controls.concurrency > 0 && (double)flow->in_flight >= flow->controls.concurrency;
}

static double next_estimate(const Flow *flow)
{
    const Request *first = TAILQ_FIRST(&flow->queue);
    return estimate_of(flow, first                ? first->cost
                             : is_streaming(flow) ? COST_SEQUENTIAL
                                                  : COST_RANDOM);
}

static bool moves_bytes(const Request *request)
{
    return request->kind == REQUEST_READ || request->kind == REQUEST_WRITE;
}

/* When its buckets let its next request go. */
static double tokens_at(const Flow *flow)
{
    const Request *first = TAILQ_FIRST(&flow->queue);
    double at_s = flow->limit.rate == 0 || is_in_turn(flow)
                      ? -INFINITY
                      : bucket_ready_at(&flow->limit, next_estimate(flow));
    if (first && first->kind != REQUEST_OTHER)
        at_s = fmax(at_s, bucket_ready_at(&flow->requests, 1));
    if (first && moves_bytes(first))
        at_s = fmax(at_s, bucket_ready_at(&flow->bytes, (double)first->bytes));
    return at_s;
}

static double deadline_of(const Flow *flow)
{
    return flow->reserve.rate > 0 ? bucket_ready_at(&flow->reserve, next_estimate(flow)) : INFINITY;
}

/* Until when a flow with nothing to dispatch is worth waiting for. */
static double expected_until(const Flow *flow, double now_s)
{
    const Scheduler *scheduler = flow->scheduler;
    if (!scheduler->flows_with_shares || scheduler->device.channels > 1)
        return -INFINITY;
    double patience_s = is_streaming(flow)           ? switch_cost(scheduler)
                        : deadline_of(flow) <= now_s ? estimate_of(flow, COST_RANDOM) / 2
                                                     : 0;
    if (patience_s < LEAST_PATIENCE_S || flow->think_s > patience_s / 2)
        return -INFINITY;
    return flow->in_flight ? flow->dispatched_s + LONGEST_TURN_S
                           : flow->idle_since_s + fmin(patience_s, LONGEST_THOUGHT_S);
}

/* All usage fades at one rate, so this orders flows by it without changing as time passes. */
static double usage_rank(const Flow *flow)
{
    return log(flow->usage_s + 1e-9) + flow->usage_at_s / USAGE_FADES_S;
}

static bool has_request_ready(const Flow *flow)
{
    return !TAILQ_EMPTY(&flow->queue) && !is_at_bound(flow);
}

double flow_held_seconds(const Flow *flow, double now_s)
{
    return flow->held_s + (flow->is_held ? now_s - flow->placed_s : 0);
}

/* Puts the flow in the heaps where it now belongs. Every change to it ends with this. */
static void place(Flow *flow, double now_s)
{
    Scheduler *scheduler = flow->scheduler;
    bool waits = !TAILQ_EMPTY(&flow->queue), competes = false;
    double tokens_s = tokens_at(flow), timer_s = INFINITY;
    flow->held_s = flow_held_seconds(flow, now_s);
    flow->placed_s = now_s;
    flow->is_held = waits && (tokens_s > now_s || is_at_bound(flow));
    if (!flow->suspended && tokens_s > now_s) {
        timer_s = waits ? tokens_s : INFINITY;
    } else if (!flow->suspended) {
        double until_s = has_request_ready(flow) ? INFINITY : expected_until(flow, now_s);
        competes = until_s > now_s;
        timer_s = competes ? until_s : INFINITY;
    }
    heap_put(&scheduler->timers, &flow->timer, timer_s);
    heap_put(&scheduler->deadlines, &flow->deadline, competes ? deadline_of(flow) : INFINITY);
    heap_put(&scheduler->slack, &flow->slack, competes ? usage_rank(flow) : INFINITY);
}

/* Slack is not taken from the reserve, or a flow that had the pool alone would later starve. */
static void charge(Flow *flow, double seconds, bool on_reserve, double now_s)
{
    if (on_reserve)
        bucket_take(&flow->reserve, seconds, now_s);
    bucket_take(&flow->limit, seconds, now_s);
    flow->usage_s =
        fmax(flow->usage_s * exp((flow->usage_at_s - now_s) / USAGE_FADES_S) + seconds, 0);
    flow->usage_at_s = now_s;
    if (flow->scheduler->turn == flow)
        flow->scheduler->turn_left_s -= seconds;
}

void scheduler_init(Scheduler *scheduler)
{
    *scheduler = (Scheduler){.device = DEVICE_DEFAULTS};
    service_init(&scheduler->service);
}

void scheduler_set_device(Scheduler *scheduler, const DeviceTraits *device, double now_s)
{
    scheduler->device = *device;
    service_set_channels(&scheduler->service, (size_t)device->channels, now_s);
}

void scheduler_free(Scheduler *scheduler)
{
    heap_free(&scheduler->timers);
    heap_free(&scheduler->deadlines);
    heap_free(&scheduler->slack);
}

void flow_init(Flow *flow, Scheduler *scheduler, double now_s)
{
    *flow = (Flow){.scheduler = scheduler,
                   .usage_at_s = now_s,
                   .idle_since_s = -INFINITY,
                   .timer.owner = flow,
                   .deadline.owner = flow,
                   .slack.owner = flow};
    TAILQ_INIT(&flow->queue);
}

static void forfeit_savings(Flow *flow, double now_s)
{
    bucket_fill(&flow->reserve, now_s);
    flow->reserve.level = fmin(flow->reserve.level, flow->reserve.rate * RESERVE_DEPTH_S);
}

void flow_set_controls(Flow *flow, const Controls *controls, double now_s)
{
    bool is_new_reserve = controls->share.reserve != flow->controls.share.reserve;
    double burst_s = controls->burst_s > 0 ? controls->burst_s : DEFAULT_BURST_S;
    double limit = controls->share.limit < 1 ? controls->share.limit : 0;
    flow->scheduler->flows_with_shares -= time_share_is_set(&flow->controls.share);
    flow->scheduler->flows_with_shares += time_share_is_set(&controls->share);
    flow->controls = *controls;
    bucket_set(&flow->requests, controls->iops, 1 + controls->iops * burst_s, now_s);
    bucket_set(&flow->bytes, controls->bytes_per_second, controls->bytes_per_second * burst_s,
               now_s);
    bucket_set(&flow->reserve, controls->share.reserve, controls->share.reserve * RESERVE_OWED_S,
               now_s);
    if (is_new_reserve)
        forfeit_savings(flow, now_s);
    bucket_set(&flow->limit, limit, limit * LIMIT_DEPTH_S, now_s);
    place(flow, now_s);
}

void flow_suspend(Flow *flow, bool suspended, double now_s)
{
    flow->suspended = suspended;
    place(flow, now_s);
}

void flow_move(Flow *flow, Scheduler *scheduler, double now_s)
{
    Scheduler *old = flow->scheduler;
    bool was_suspended = flow->suspended;
    flow_suspend(flow, true, now_s);
    old->flows_with_shares -= time_share_is_set(&flow->controls.share);
    old->last = old->last == flow ? NULL : old->last;
    old->turn = old->turn == flow ? NULL : old->turn;
    old->awaited = old->awaited == flow ? NULL : old->awaited;
    flow->scheduler = scheduler;
    if (!scheduler)
        return;
    scheduler->flows_with_shares += time_share_is_set(&flow->controls.share);
    for (CostClass cost = 0; cost < COST_CLASSES; cost++)
        flow->estimates[cost] = (Estimate){0};
    flow_suspend(flow, was_suspended, now_s);
}

/* A run that outlasts a turn pays for a seek in each. */
double flow_share_for(const Flow *flow, double iops, double run)
{
    double each_s = estimate_of(flow, COST_SEQUENTIAL), switch_s = switch_cost(flow->scheduler);
    double turn_s = fmin(SWITCHES_PER_TURN * switch_s, LONGEST_TURN_S);
    double per_turn = fmax((turn_s - switch_s) / each_s, 1);
    double run_s = estimate_of(flow, COST_RANDOM) + (run - 1) * each_s +
                   fmax(run / per_turn - 1, 0) * switch_s;
    return iops * run_s / run;
}

bool flow_has_learned(const Flow *flow, double run)
{
    return flow->scheduler->device.learns && flow->estimates[COST_RANDOM].count > 0 &&
           (run == 1 || flow->estimates[COST_SEQUENTIAL].count > 0);
}

static void note_arrival(Flow *flow, Request *request, double now_s)
{
    request->flow = flow;
    request->arrived_s = now_s;
    request->held_s = flow_held_seconds(flow, now_s);
    request->cost = pattern_classify(&flow->pattern, request);
    if (request->cost != COST_OTHER)
        flow->sequential_share +=
            ((request->cost == COST_SEQUENTIAL) - flow->sequential_share) / MEMORY;
    bool was_idle = !flow->in_flight && TAILQ_EMPTY(&flow->queue);
    double thought_s = was_idle ? fmin(now_s - flow->idle_since_s, LONGEST_THOUGHT_S) : 0;
    flow->think_s += (thought_s - flow->think_s) / MEMORY;
    if (was_idle)
        forfeit_savings(flow, now_s);
}

void scheduler_submit(Flow *flow, Request *request, double now_s)
{
    note_arrival(flow, request, now_s);
    TAILQ_INSERT_TAIL(&flow->queue, request, link);
    place(flow, now_s);
}

static void dispatch(Request *request, double now_s)
{
    Flow *flow = request->flow;
    Scheduler *scheduler = flow->scheduler;
    request->dispatched_s = flow->dispatched_s = now_s;
    request->held_s = flow_held_seconds(flow, now_s) - request->held_s;
    request->follows_other = request->cost == COST_SEQUENTIAL && scheduler->last != flow;
    request->device_s =
        estimate_of(flow, request->cost) + (request->follows_other ? switch_cost(scheduler) : 0);
    bucket_take(&flow->requests, request->kind != REQUEST_OTHER, now_s);
    bucket_take(&flow->bytes, moves_bytes(request) ? (double)request->bytes : 0, now_s);
    charge(flow, request->device_s, request->on_reserve, now_s);
    service_begin(&scheduler->service, request, now_s);
    scheduler->last = flow;
    scheduler->backlog_s += request->device_s;
    scheduler->in_flight++;
    flow->in_flight++;
    place(flow, now_s);
}

void scheduler_bypass(Flow *flow, Request *request, double now_s)
{
    note_arrival(flow, request, now_s);
    request->on_reserve = false;
    dispatch(request, now_s);
}

/* The gate can choose only among requests that it has not yet handed on. */
static bool has_room(const Scheduler *scheduler)
{
    double in_flight = (double)scheduler->in_flight;
    if (scheduler->device.concurrency > 0)
        return in_flight < scheduler->device.concurrency;
    return !scheduler->flows_with_shares ||
           in_flight < DEPTH_PER_CHANNEL * scheduler->device.channels ||
           scheduler->backlog_s < LEAST_BACKLOG_S;
}

static Flow *choose(Scheduler *scheduler, double now_s)
{
    if (scheduler->turn && scheduler->turn->slack.place && is_in_turn(scheduler->turn))
        return scheduler->turn;
    scheduler->on_reserve = heap_first_key(&scheduler->deadlines) <= now_s;
    return heap_first(scheduler->on_reserve ? &scheduler->deadlines : &scheduler->slack);
}

static void charge_for_waiting(Scheduler *scheduler, double now_s)
{
    Flow *flow = scheduler->awaited;
    scheduler->awaited = NULL;
    if (flow) {
        charge(flow, now_s - scheduler->awaited_since_s, scheduler->on_reserve, now_s);
        place(flow, now_s);
    }
}

Request *scheduler_next(Scheduler *scheduler, double now_s)
{
    charge_for_waiting(scheduler, now_s);
    while (heap_first_key(&scheduler->timers) <= now_s)
        place(heap_first(&scheduler->timers), now_s);
    Flow *flow = has_room(scheduler) ? choose(scheduler, now_s) : NULL;
    if (!flow)
        return NULL;
    if (!has_request_ready(flow)) {
        /* It pays only if the device idles while somebody else could use it. */
        scheduler->awaited = !scheduler->in_flight && scheduler->slack.count > 1 ? flow : NULL;
        scheduler->awaited_since_s = now_s;
        return NULL;
    }
    if (scheduler->turn != flow) {
        scheduler->turn = flow;
        scheduler->turn_left_s = scheduler->flows_with_shares ? turn_length(flow) : 0;
    }
    Request *request = TAILQ_FIRST(&flow->queue);
    TAILQ_REMOVE(&flow->queue, request, link);
    request->on_reserve = scheduler->on_reserve;
    dispatch(request, now_s);
    return request;
}

double scheduler_wake_at(const Scheduler *scheduler)
{
    return heap_first_key(&scheduler->timers);
}

void scheduler_complete(Request *request, bool failed, double now_s)
{
    Flow *flow = request->flow;
    Scheduler *scheduler = flow->scheduler;
    double estimate_s = request->device_s;
    request->device_s = service_end(&scheduler->service, request, now_s);
    double actual_s = fmin(request->device_s, LONGEST_CHARGE_S);
    scheduler->backlog_s = --scheduler->in_flight ? scheduler->backlog_s - estimate_s : 0;
    flow->in_flight--;
    flow->idle_since_s = now_s;
    charge(flow, actual_s - estimate_s, request->on_reserve, now_s);
    if (!failed && request->follows_other)
        learn(&scheduler->switching, actual_s - estimate_of(flow, COST_SEQUENTIAL));
    /* Where every request follows another flow's, that is the only sign of what one costs. */
    if (!failed && (!request->follows_other || actual_s < estimate_of(flow, COST_SEQUENTIAL)))
        learn(&flow->estimates[request->cost], actual_s);
    place(flow, now_s);
}
