/* A simulation's beginning and end, and the changes to its site in between. */
#include "common/memory.h"
#include "common/numbers.h"
#include "common/units.h"
#include "planner/simulate/works.h"

#define LEAST_FACTOR 0.05
enum { MOST_EVENTS = 200 };

static Site *copy_site(const Site *site)
{
    Site *copy = NEW(Site, 1);
    *copy = *site;
    copy->pools = copy_items(site->pools, site->pool_count, sizeof *site->pools);
    copy->workloads = copy_items(site->workloads, site->workload_count, sizeof *site->workloads);
    return copy;
}

static void free_copy(Site *site)
{
    if (site) {
        free(site->pools);
        free(site->workloads);
    }
    free(site);
}

Site *simulation_edit(const Simulation *simulation)
{
    return copy_site(simulation->site);
}

/* Every policy acts as if each action were approved at once. */
static Site *site_under(const Scenario *scenario, const Policy *policy)
{
    Site *site = copy_site(scenario->site);
    site->start = scenario->start;
    site->window = scenario->window;
    site->automation.modes[ACTION_THROTTLE] = MODE_AUTOMATIC;
    for (size_t i = 0; i <= site->pool_count; i++) {
        ControlSettings *settings = i < site->pool_count ? &site->pools[i].control : &site->control;
        *settings = i < site->pool_count ? site_control(scenario->site, i) : *settings;
        settings->given = true;
        settings->mode = CONTROL_ACT;
        settings->controller =
            policy->has_own_controllers ? settings->controller : policy->controller;
    }
    return site;
}

/* The same under every policy, so that all meet the same noise. */
static Time choose_tick(const Site *site)
{
    Time tick = site->catalog_count ? site->control.interval : 0;
    for (size_t i = 0; i < site->pool_count; i++)
        tick = time_common_step(tick, site->pools[i].control.interval);
    for (size_t i = 0; i < site->workload_count; i++)
        tick = time_common_step(tick, site->workloads[i].demand.every);
    return tick;
}

static double error_factor(Random *random, double most)
{
    return fmax(1 + random_between(random, -most, most), LEAST_FACTOR);
}

/* Each queue's error comes from the seed and its place alone, whatever else has been bought. */
static void add_queue(Simulation *simulation, const Hardware *hardware)
{
    Plant *plant = &simulation->plant;
    Random random = {simulation->scenario->seed * 1000003 + plant->queue_count + 1};
    size_t count = plant->queue_count;
    PUSH(simulation->true_slowness, count,
         exp(simulation->scenario->model_error * random_normal(&random)));
    Curve curve = hardware->curve;
    double factor = error_factor(&random, simulation->scenario->latency_error);
    curve.idle_s *= factor;
    curve.queue_s *= factor;
    PUSH(plant->queues, plant->queue_count, (Queue){.curve = curve, .slowness = 1});
}

static void connect_plant(Simulation *simulation)
{
    const Site *site = simulation->site;
    const Problem *judge = &simulation->judge;
    Plant *plant = &simulation->plant;
    for (size_t i = plant->queue_count; i < site->component_count; i++)
        add_queue(simulation, &judge->hardware[component_hardware(judge, i)]);
    for (size_t i = plant->queue_count - site->component_count; i < site->pool_count; i++)
        add_queue(simulation, &judge->hardware[i]);
    for (size_t i = 0; i < site->workload_count; i++) {
        const Workload *workload = &site->workloads[i];
        Stream *stream = &plant->streams[i];
        stream->route[0] = pool_queue(simulation, workload->pool);
        stream->route_length =
            1 + path_join(&workload->path, &site->pools[workload->pool].path, stream->route + 1);
    }
    plant_connect(plant);
}

static LiveControl build_control(const Simulation *simulation, Site *site)
{
    LiveControl live = live_build(site, simulation->scenario->models);
    for (Zone *zone = live.zones;
         simulation->scenario->is_cold && zone < live.zones + live.zone_count; zone++) {
        for (Resource *on = zone->resources; on < zone->resources + zone->resource_count; on++) {
            AUTO(component_model_free)
            ComponentModel prior = component_learn(on->name, NULL, NULL, 0);
            on->fit = prior.fit;
            on->basis = prior.basis;
        }
    }
    return live;
}

static bool build_problem(const Simulation *simulation, double margin, Problem *problem,
                          Error *error)
{
    const Scenario *scenario = simulation->scenario;
    problem_free(problem);
    if (!problem_build_usual(simulation->site, scenario->history, scenario->models,
                             &(PlanRequest){.budget = NAN}, NULL, problem, error))
        return false;
    problem_allow_surges(problem, margin);
    return true;
}

bool simulation_apply(Simulation *simulation, Site *site, Error *error)
{
    Site *earlier = simulation->site;
    LiveControl live = build_control(simulation, site);
    live_adopt(&live, &simulation->live);
    live_free(&simulation->live);
    simulation->live = live;
    for (size_t count = earlier ? earlier->pool_count : 0; count < site->pool_count;)
        PUSH(simulation->surges, count, (Surge){0});
    simulation->site = site;
    bool built = build_problem(simulation, 0, &simulation->judge, error) &&
                 (!simulation->policy.meets_surges ||
                  build_problem(simulation, site->margin, &simulation->outlook, error));
    if (built)
        connect_plant(simulation);
    else
        problem_free(&simulation->outlook);
    free_copy(earlier);
    return built;
}

/* With nothing else to go by, the advisor expects a trace's mean. */
static void cast_role(Simulation *simulation, Site *site, size_t index)
{
    const Scenario *scenario = simulation->scenario;
    Role *role = &simulation->roles[index];
    Workload *workload = &site->workloads[index];
    Random random = {scenario->seed * 2000003 + index};
    *role = (Role){.replay = replay_begin(scenario, index),
                   .planned_iops = INFINITY,
                   .true_factor = error_factor(&random, scenario->forecast_error)};
    simulation->plant.streams[index] = (Stream){
        .depths = {scenario->behaviours ? scenario->behaviours[index].depth : DEFAULT_DEPTH},
        .port_count = 1};
    if (!role->replay.period || workload->demand.count ||
        samples_of(scenario->history, workload->name, false).count)
        return;
    Replay whole = role->replay;
    replay_advance(&whole, 0, whole.period);
    role->trace_mean_iops = whole.iops;
    workload->demand = (DeclaredDemand){LONGEST_WINDOW, &role->trace_mean_iops, 1};
}

bool simulation_begin(const Scenario *scenario, const Policy *policy, const Progress *progress,
                      Simulation *simulation, Error *error)
{
    size_t count = scenario->site->workload_count;
    *simulation = (Simulation){.scenario = scenario,
                               .policy = *policy,
                               .plant = {.streams = NEW(Stream, count), .stream_count = count},
                               .roles = NEW(Role, count),
                               .random = {scenario->seed},
                               .budget = scenario->site->budget};
    Site *site = site_under(scenario, policy);
    simulation->tick = choose_tick(site);
    for (size_t i = 0; i < count; i++)
        cast_role(simulation, site, i);
    if (!simulation_apply(simulation, site, error))
        return false;
    AUTO(plan_free) Plan plan = {0};
    if (policy->follows_plan && !advise(site, scenario->history, scenario->models,
                                        &(PlanRequest){.budget = NAN}, progress, &plan, error))
        return false;
    works_take(simulation, &plan);
    return true;
}

void simulation_free(Simulation *simulation)
{
    for (size_t i = 0; simulation->site && i < simulation->site->pool_count; i++)
        surge_free(&simulation->surges[i]);
    for (size_t i = 0; i < simulation->work_count; i++)
        action_free(&simulation->works[i].action);
    problem_free(&simulation->judge);
    problem_free(&simulation->outlook);
    live_free(&simulation->live);
    plant_free(&simulation->plant);
    sentences_free(&simulation->events);
    free_copy(simulation->site);
    free(simulation->surges);
    free(simulation->true_slowness);
    free(simulation->roles);
    free(simulation->works);
    *simulation = (Simulation){0};
}

void simulation_note(Simulation *simulation, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    AUTO_FREE char *text = format_text_list(format, arguments);
    va_end(arguments);
    if (simulation->events.count < MOST_EVENTS)
        sentences_add(&simulation->events, "after %s: %s",
                      duration_phrase((double)simulation->elapsed).text, text);
}
