#include "planner/simulate/simulation.h"

#include "common/memory.h"
#include "planner/control/explain.h"
#include "planner/control/maestro/ports.h"
#include "planner/simulate/works.h"

/* A limit takes a moment to arrive, and a queue to drain, so some of a fall shows a tick late. */
#define LAG_S 0.1
#define NEARLY_BINDING 0.9 /* of a limit, from which an agent reports it as binding */
#define HELD_SHARE 0.99
enum { TICKS_BETWEEN_REPORTS = 4096 };

/* The product of those that are in force; NaN, for a silence, is in force too. */
static double fault_factor(const Simulation *simulation, FaultKind kind, const char *subject)
{
    const Scenario *scenario = simulation->scenario;
    double factor = 1, now_s = (double)simulation->elapsed;
    for (size_t i = 0; i < scenario->fault_count; i++) {
        const Fault *fault = &scenario->faults[i];
        if (fault->kind == kind && now_s >= fault->at_s && now_s < fault->at_s + fault->for_s &&
            text_equal(fault->subject, subject))
            factor *= kind == FAULT_SILENT ? NAN : fault->factor;
    }
    return factor;
}

/* Its mean is 1. */
static double noise(Simulation *simulation)
{
    double deviation = simulation->scenario->noise;
    return deviation > 0 ? exp(deviation * (random_normal(&simulation->random) - deviation / 2))
                         : 1;
}

static const char *queue_name(const Site *site, size_t queue)
{
    return queue < site->component_count ? site->components[queue].name
                                         : site->pools[queue - site->component_count].name;
}

static void apply_limits(const Simulation *simulation, size_t index, Stream *stream)
{
    const Client *client = simulation->live.by_workload[index];
    const Zone *zone = simulation->live.by_pool[client->workload->pool];
    double planned = simulation->roles[index].planned_iops, demand = 0;
    bool overrides = zone_overrides_plan(zone, client) && client->planned_iops == planned;
    double bound = client->concurrency, most = client->workload->max_concurrency;
    bound = bound > 0 && most > 0 ? fmin(bound, most) : fmax(bound, most);
    stream->limit_iops = overrides ? client->limit_iops : fmin(client->limit_iops, planned);
    for (size_t port = 0; port < stream->port_count; port++)
        demand += stream->outstanding[port];
    for (size_t port = 0; port < stream->port_count; port++)
        stream->bounds[port] = bound > 0 ? port_concurrency(bound, stream->outstanding[port],
                                                            demand, stream->port_count)
                                         : 0;
}

static void load_stream(Simulation *simulation, size_t index)
{
    const Site *site = simulation->site;
    const char *name = site->workloads[index].name;
    const WorkloadModel *model = models_workload(simulation->scenario->models, name);
    Stream *stream = &simulation->plant.streams[index];
    Replay *replay = &simulation->roles[index].replay;
    replay_advance(replay, simulation->elapsed, simulation->elapsed + simulation->tick);
    stream->demand = replay->iops * simulation->roles[index].true_factor * noise(simulation) *
                     fault_factor(simulation, FAULT_SURGE, name);
    for (size_t stop = 0; stop < stream->route_length; stop++)
        stream->costs[stop] =
            curve_cost(&simulation->plant.queues[stream->route[stop]].curve, &replay->io) *
            workload_load_factor(model, queue_name(site, stream->route[stop]));
    stream->costs[0] *= fault_factor(simulation, FAULT_COSTLY, name);
    apply_limits(simulation, index, stream);
}

/* As for a plan that has run: time in a throttle counts as demand held back, and not as latency. */
static void keep_score(const Simulation *simulation, size_t index, Role *role)
{
    const Stream *stream = &simulation->plant.streams[index];
    const Tenant *tenant = &simulation->judge.tenants[index];
    double seconds =
        (double)time_min(simulation->tick, simulation->scenario->window - simulation->elapsed);
    double hours = seconds / HOUR, demand = stream->demand;
    size_t tier = tier_at(&tenant->tiers, role->seen_latency_s);
    Score *score = &role->score;
    score->outcome.loss += hours * tier_loss(&tenant->tiers, tier, stream->iops, demand);
    score->outcome.hours_missed += tier > 0 && demand > 0 ? hours : 0;
    score->outcome.hours_held +=
        stream->iops < HELD_SHARE * fmin(demand, tenant->promised_iops) ? hours : 0;
    score->max_utility += hours * worth_at(&tenant->tiers.items[0].worth, demand, demand);
    score->asked += seconds * demand;
    score->served += seconds * stream->iops;
}

/* It has no device time: the controllers get no more than a cgroup's counters would tell them. */
static Reading reading_of(const Simulation *simulation, size_t index)
{
    const Stream *stream = &simulation->plant.streams[index];
    const Role *role = &simulation->roles[index];
    const IoMix *io = &role->replay.io;
    Reading reading = {.seconds = (double)simulation->tick,
                       .iops = stream->iops,
                       .read_iops = stream->iops * io->read,
                       .bytes_per_second = stream->iops * io->size_bytes,
                       .device_time = NAN,
                       .throttled =
                           stream->is_held || stream->iops >= NEARLY_BINDING * stream->limit_iops,
                       .latency_ms = 1000 * role->seen_latency_s,
                       .sequential = io->sequential};
    for (size_t port = 0; port < stream->port_count; port++)
        reading.outstanding += stream->outstanding[port];
    for (size_t i = 0; i < SAMPLE_PERCENTILES; i++)
        reading.percentiles_ms[i] =
            reading.latency_ms * simulation->judge.tenants[index].tail_ratio;
    return reading;
}

static void measure(Simulation *simulation, size_t index, double latency_before_s)
{
    Role *role = &simulation->roles[index];
    double latency_s = simulation->plant.streams[index].latency_s;
    latency_s += LAG_S / (double)simulation->tick * fmax(latency_before_s - latency_s, 0);
    role->seen_latency_s = latency_s * noise(simulation);
    keep_score(simulation, index, role);
    Reading reading = reading_of(simulation, index);
    if (!isnan(fault_factor(simulation, FAULT_SILENT, simulation->site->workloads[index].name)))
        reading_add_later(&role->reading, &reading);
}

static void control_zone(Simulation *simulation, Zone *zone)
{
    size_t given_up = 0;
    EACH_CLIENT (client, zone) {
        size_t index = (size_t)(client->workload - simulation->site->workloads);
        Role *role = &simulation->roles[index];
        client_observe(client, &role->reading, simulation->plant.streams[index].port_count);
        client->may_limit = true;
        client->planned_iops = role->planned_iops;
        role->reading = (Reading){0};
        role->limit_before = client->limit_iops;
        role->concurrency_before = ceil(client->concurrency);
        given_up += client->track.futility.is_given_up;
    }
    live_step(&simulation->live, zone);
    size_t now_given_up = 0;
    EACH_CLIENT (client, zone) {
        const Role *role = &simulation->roles[client->workload - simulation->site->workloads];
        simulation->limit_changes += client->limit_iops != role->limit_before ||
                                     ceil(client->concurrency) != role->concurrency_before;
        now_given_up += client->track.futility.is_given_up;
    }
    AUTO(sentences_free) Sentences alerts = {0};
    if (now_given_up > given_up)
        explain_alerts(zone, &alerts);
    for (size_t i = 0; i < alerts.count; i++)
        simulation_note(simulation, "alert: %s", alerts.items[i]);
}

static void meet_surge(Simulation *simulation, size_t pool, const Served *served)
{
    Surge *surge = &simulation->surges[pool];
    Moment moment = {&simulation->outlook, pool, served, simulation_now(simulation),
                     simulation->budget};
    const char *name = simulation->site->pools[pool].name;
    Remedy remedy;
    SurgeNews news = surge_step(surge, &moment,
                                (double)simulation->live.by_pool[pool]->settings.interval, &remedy);
    if (news == SURGE_BEGAN)
        simulation_note(simulation, "%s is in the unexpected mode: %s", name, surge->cause);
    if (news == SURGE_ENDED)
        simulation_note(simulation, "%s is in the normal mode again", name);
    if (news != SURGE_BUYS || works_will_move(simulation, surge->bought))
        return;
    AUTO(plan_free) Plan plan = surge_plan(surge, &moment, &remedy);
    works_take(simulation, &plan);
}

static bool is_due(const Simulation *simulation, const Zone *zone)
{
    return simulation->elapsed % zone->settings.interval == 0 &&
           zone->settings.controller != CONTROLLER_NONE;
}

static void meet_surges(Simulation *simulation)
{
    const Site *site = simulation->site;
    AUTO_FREE Served *served = NEW(Served, site->workload_count);
    for (size_t i = 0; i < site->workload_count; i++) {
        const Client *client = simulation->live.by_workload[i];
        served[i] = client->seen.is_fresh ? (Served){client->seen.iops, client_demand(client)}
                                          : (Served){NAN, NAN};
    }
    for (size_t pool = 0; pool < site->pool_count; pool++)
        if (is_due(simulation, simulation->live.by_pool[pool]))
            meet_surge(simulation, pool, served);
}

bool simulation_step(Simulation *simulation, Error *error)
{
    if (!works_step(simulation, error))
        return false;
    Plant *plant = &simulation->plant;
    AUTO_FREE double *latencies = NEW(double, plant->stream_count);
    for (size_t i = 0; i < plant->queue_count; i++)
        plant->queues[i].slowness =
            simulation->true_slowness[i] *
            fault_factor(simulation, FAULT_SLOW, queue_name(simulation->site, i));
    for (size_t i = 0; i < plant->stream_count; i++) {
        latencies[i] = plant->streams[i].latency_s;
        load_stream(simulation, i);
    }
    plant_settle(plant);
    for (size_t i = 0; i < plant->stream_count; i++)
        measure(simulation, i, latencies[i]);
    simulation->elapsed += simulation->tick;
    for (size_t i = 0; i < simulation->live.zone_count; i++)
        if (is_due(simulation, &simulation->live.zones[i]))
            control_zone(simulation, &simulation->live.zones[i]);
    if (simulation->policy.meets_surges)
        meet_surges(simulation);
    return true;
}

bool simulation_run(Simulation *simulation, const Progress *progress, Error *error)
{
    Time window = simulation->scenario->window;
    for (size_t ticks = 0; simulation->elapsed < window; ticks++)
        if ((ticks % TICKS_BETWEEN_REPORTS == 0 &&
             !progress_step(progress, "simulating", (double)simulation->elapsed / (double)window,
                            error)) ||
            !simulation_step(simulation, error))
            return false;
    return true;
}

Score simulation_total(const Simulation *simulation)
{
    Score total = {0};
    for (size_t i = 0; i < simulation->site->workload_count; i++) {
        const Score *score = &simulation->roles[i].score;
        total.outcome.loss += score->outcome.loss;
        total.outcome.hours_missed += score->outcome.hours_missed;
        total.outcome.hours_held += score->outcome.hours_held;
        total.max_utility += score->max_utility;
        total.asked += score->asked;
        total.served += score->served;
    }
    return total;
}
