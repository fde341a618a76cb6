/*
 * Chameleon: limits on rates, from a model of the pool where that can be trusted and from fixed
 * policies where it cannot. A model is never exact at the knee of a curve, so a share of the pool's
 * time is left unused. That caution grows with each goal missed while limits hold, and fades.
 */
#include "common/memory.h"
#include "common/numbers.h"
#include "planner/control/chameleon/fallback.h"
#include "planner/control/chameleon/feedback.h"
#include "planner/control/chameleon/knowledge.h"
#include "planner/control/controller.h"

#define LEAST_CONFIDENCE 0.3
#define BASE_CAUTION 0.02
#define CAUTION_STEP 0.02
#define MISS_RATE 0.015 /* the caution settles where this share of intervals miss */
#define MOST_CAUTION 0.4
#define DRAINING 0.6 /* of the last latency: the last step is still taking effect */
#define NO_QUEUE 0.3 /* of the wait that a goal allows */
#define PROBE_STEP 0.002
enum { SLACK_ENDURED = 3, FIRST_PROBE = 10, LAST_PROBE = 640, LONG = 1000000 };

typedef struct {
    Feedback feedback;
    int missed_for, met_for; /* intervals in a row */
    double last_latency_s;   /* the ward's, in this miss */
    double caution;          /* beyond the base; below 0 while it probes */
    int no_queue_for, failed_probes;
} Memory;

static bool is_confident(const Zone *zone)
{
    return zone->confidence >= LEAST_CONFIDENCE;
}

static bool any_surges(const Zone *zone)
{
    EACH_CLIENT (client, zone)
        if (client->track.is_surging && !client->is_binding && client->seen.is_fresh &&
            client->seen.iops > 0.2 * zone->ward->seen.iops)
            return true;
    return false;
}

static void note_first_miss(const Zone *zone, Memory *memory)
{
    if (!zone_is_holding(zone) || memory->met_for < 2 || any_surges(zone))
        return;
    memory->failed_probes += memory->caution < 0;
    memory->caution = fmin(fmax(memory->caution, 0) + CAUTION_STEP, MOST_CAUTION);
}

/* One slow interval that the models cannot explain may be a hiccup, unless it is a bad one. */
static void rescue(Zone *zone, Memory *memory)
{
    double latency_s = zone->ward->seen.latency_s, goal_s = zone->ward->workload->goal_s;
    bool has_course = memory->feedback.progress > 0 && memory->feedback.progress < 1;
    bool drains = latency_s < DRAINING * memory->last_latency_s && zone_is_holding(zone);
    if (!memory->missed_for)
        note_first_miss(zone, memory);
    /* Nothing was cut while it watched, so those intervals are no reason for a deeper cut. */
    memory->missed_for =
        zone_is_watching(zone) ? 1 : memory->missed_for + (memory->missed_for < LONG);
    memory->met_for = memory->no_queue_for = 0;
    memory->last_latency_s = latency_s;
    zone->is_cornered = !fallback_has_candidate(zone);
    if ((drains && !(has_course && is_confident(zone))) ||
        (is_confident(zone) &&
         feedback_steer(zone, &memory->feedback, BASE_CAUTION + memory->caution, CAUSE_SOLVED)))
        return;
    memory->feedback.progress = 0;
    if (!drains && (memory->missed_for > 1 || latency_s > 2 * goal_s || zone_is_watching(zone)))
        fallback_throttle(zone, memory->missed_for);
}

/* Whether the models expect a goal to be missed next, if the limits stay as they are. */
static bool is_threatened(const Zone *zone)
{
    AUTO_FREE double *rates = NEW(double, zone->client_count);
    EACH_CLIENT (client, zone)
        rates[client - zone->clients] = expected_iops(client);
    AUTO_FREE double *loads = loads_at(zone, rates);
    EACH_CLIENT (client, zone) {
        double ratio = exp(known_of(client)->log_ratio);
        if (client->is_owed &&
            ratio * route_latency(zone, client, loads) > client->workload->goal_s)
            return true;
    }
    return false;
}

/* A pool that shows no queue at what the model calls its limit may have more to give. */
static void ease_caution(const Zone *zone, Memory *memory)
{
    const Client *ward = zone->ward;
    AUTO_FREE double *no_loads = NEW(double, zone->resource_count);
    double idle_s = exp(known_of(ward)->log_ratio) * route_latency(zone, ward, no_loads);
    bool no_queue = ward->seen.latency_s - idle_s < NO_QUEUE * (ward->workload->goal_s - idle_s);
    memory->no_queue_for = no_queue ? memory->no_queue_for + (memory->no_queue_for < LONG) : 0;
    double wait = fmin(FIRST_PROBE * pow(4, memory->failed_probes), LAST_PROBE);
    if (memory->no_queue_for > wait)
        memory->caution = fmax(memory->caution - PROBE_STEP * (memory->no_queue_for - wait), -1);
    else if (memory->caution > 0)
        memory->caution -= MISS_RATE * CAUTION_STEP;
    else if (!no_queue)
        memory->caution *= 0.5;
}

static void adjust(Zone *zone, Memory *memory)
{
    memory->met_for += memory->met_for < LONG;
    if (!is_confident(zone)) {
        fallback_unthrottle(zone, memory->met_for - 1);
        return;
    }
    ease_caution(zone, memory);
    double caution = BASE_CAUTION + memory->caution;
    bool must_cut = zone->is_revised || (memory->caution >= 0 && is_threatened(zone));
    if (!must_cut || !feedback_steer(zone, &memory->feedback, caution,
                                     zone->is_revised ? CAUSE_REVISED : CAUSE_PRECAUTION))
        feedback_unthrottle(zone, caution);
    memory->feedback.progress = 0;
}

static void lift_needless(Zone *zone)
{
    bool gave_up = false;
    EACH_CLIENT (client, zone)
        gave_up |= futility_rests(&client->track.futility);
    EACH_CLIENT (client, zone) {
        if (client->cause != CAUSE_NONE)
            continue;
        if (!zone->ward)
            client_lift(client, gave_up ? CAUSE_FUTILE : CAUSE_NO_GOAL);
        else if (client->track.slack >= SLACK_ENDURED * zone->patience)
            client_lift(client, CAUSE_UNUSED);
    }
}

static void decide(Zone *zone)
{
    Memory *memory = zone->memory;
    knowledge_update(zone);
    zone->confidence = knowledge_confidence(zone);
    if (zone->ward && zone->ward->is_missed) {
        rescue(zone, memory);
        return;
    }
    memory->feedback.progress = memory->last_latency_s = 0;
    memory->missed_for = 0;
    if (!zone_is_holding(zone)) {
        memory->caution = fmax(memory->caution - MISS_RATE * CAUTION_STEP, 0);
        return;
    }
    if (zone->is_blind)
        return;
    if (zone->ward)
        adjust(zone, memory);
    lift_needless(zone);
}

const Controller chameleon_controller = {.decide = decide,
                                         .zone_bytes = sizeof(Memory),
                                         .resource_bytes = sizeof(Refit),
                                         .client_bytes = sizeof(Known),
                                         .follows_paths = true,
                                         .refines_plans = true};
