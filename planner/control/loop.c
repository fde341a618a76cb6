/* What every controller's step has around it, and the safety rules that none can get past. */
#include "planner/control/controller.h"

#include "common/memory.h"
#include "planner/control/track.h"

/* A goal that is missed this soon after a limit was lifted shows that it was lifted too soon. */
enum { TOO_SOON = 10, MOST_PATIENCE = 16, PATIENCE_FADES = 300 };

static void decide_nothing(Zone *zone)
{
    (void)zone;
}

static const Controller no_controller = {.decide = decide_nothing};

static const Controller *const controllers[CONTROLLER_KINDS] = {
    [CONTROLLER_CHAMELEON] = &chameleon_controller,
    [CONTROLLER_MAESTRO] = &maestro_controller,
    [CONTROLLER_TRIAGE] = &triage_controller,
    [CONTROLLER_TRIAGE_FIXED] = &triage_controller,
    [CONTROLLER_NONE] = &no_controller,
};

const Controller *controller_of(const ControlSettings *settings)
{
    return controllers[settings->controller];
}

bool zone_overrides_plan(const Zone *zone, const Client *client)
{
    return controller_of(&zone->settings)->refines_plans && !zone_is_watching(zone) &&
           zone->is_informed && client->may_limit && client->seen.is_fresh;
}

static void begin_step(Zone *zone)
{
    bool refines_plans = controller_of(&zone->settings)->refines_plans;
    EACH_CLIENT (client, zone) {
        client->cause = CAUSE_NONE;
        if (zone->settings.mode == CONTROL_PLANNED && isinf(client->planned_iops))
            client->may_limit = false;
        if (!zone->agents_decide && (zone_is_watching(zone) || !client->may_limit)) {
            client->limit_iops = INFINITY;
            client->concurrency = 0;
        }
        bool is_new = client->planned_iops != client->track.planned_iops;
        client->track.planned_iops = client->planned_iops;
        if (is_new && refines_plans && client->may_limit && !zone_is_watching(zone) &&
            client->planned_iops < client->limit_iops) {
            client->limit_iops = client->planned_iops;
            client->cause = CAUSE_PLAN;
        }
    }
    zone->is_cornered = false;
}

static void pace_copies(Zone *zone)
{
    const Client *ward = zone->ward;
    bool is_copying = false;
    for (size_t i = 0; i < zone->resource_count; i++)
        is_copying |= zone->resources[i].copy_busy > 0;
    zone->pace_before = zone_is_watching(zone) ? 1 : zone->pace.share;
    if (!is_copying || zone_is_watching(zone) || zone->settings.controller == CONTROLLER_NONE)
        zone->pace = FULL_PACE;
    if (!is_copying || zone->settings.controller == CONTROLLER_NONE)
        return;
    if (ward && (ward->is_missed || !zone->is_blind))
        pace_step(&zone->pace, ward->seen.latency_s, ward->workload->goal_s);
    else if (!zone->is_blind)
        pace_step(&zone->pace, 0, 1);
}

typedef struct {
    double limit_iops, concurrency;
} Held;

static bool is_tighter(const Client *client, Held before)
{
    return client->limit_iops < before.limit_iops ||
           (client->concurrency > 0 &&
            (before.concurrency == 0 || client->concurrency < before.concurrency));
}

static void make_safe(Client *client, Held before)
{
    if (!client->may_limit || (!client->seen.is_fresh && is_tighter(client, before))) {
        client->limit_iops = before.limit_iops;
        client->concurrency = before.concurrency;
        client->cause = CAUSE_NONE;
    }
    /* Written so that a limit that is not a number becomes the floor. */
    if (!(client->limit_iops >= client->floor_iops))
        client->limit_iops = client->floor_iops;
    /* By Little's law, fewer requests outstanding than this would hold it under its floor. */
    if (client->concurrency > 0)
        client->concurrency = fmin(
            fmax(client->concurrency, client->floor_iops * client->seen.mean_s), LARGEST_COUNT);
}

static void learn_patience(Zone *zone, bool was_holding)
{
    bool is_holding = zone_is_holding(zone);
    if (is_holding && !was_holding && zone->since_lift <= TOO_SOON * zone->patience &&
        zone->patience < MOST_PATIENCE && !zone_is_watching(zone))
        zone->patience *= 2;
    zone->since_lift = is_holding ? 0 : zone->since_lift + (zone->since_lift < PATIENCE_FADES);
    if (zone->since_lift == PATIENCE_FADES)
        zone->patience = 1;
}

static void judge_goals(Zone *zone)
{
    EACH_CLIENT (client, zone) {
        const Workload *workload = client->workload;
        if (client->seen.is_fresh && client->seen.latency_s > 0 && workload->goal_s > 0 &&
            (client->region == REGION_FAILED || client->seen.latency_s <= workload->goal_s))
            futility_judge(&client->track.futility, client->seen.latency_s, workload->goal_s,
                           zone->is_cornered && client == zone->ward && !zone_is_watching(zone));
        else
            futility_pass(&client->track.futility);
    }
}

void zone_step(Zone *zone)
{
    begin_step(zone);
    track_zone(zone);
    pace_copies(zone);
    if (zone->agents_decide)
        return;
    bool was_holding = zone_is_holding(zone);
    AUTO_FREE Held *before = NEW(Held, zone->client_count);
    EACH_CLIENT (client, zone)
        before[client - zone->clients] = (Held){client->limit_iops, client->concurrency};
    controller_of(&zone->settings)->decide(zone);
    EACH_CLIENT (client, zone)
        make_safe(client, before[client - zone->clients]);
    learn_patience(zone, was_holding);
    judge_goals(zone);
    zone->is_revised = false;
}
