#include <string.h>
#include <time.h>

#include "cli/commands/commands.h"
#include "cli/sample_files.h"
#include "cli/simulation_view.h"
#include "collectors/files/trace.h"
#include "common/console/terminal.h"
#include "common/memory.h"
#include "common/units.h"

#define DEFAULT_POLICIES "none,plan,control,plan+control+unexpected"
#define DEFAULT_NOISE 0.05

/* All that a scenario points to. */
typedef struct {
    Site site;
    SampleSet history, *traces;
    Models models;
    Behaviour *behaviours;
    Fault *faults;
    size_t fault_count;
} Stage;

static void stage_free(Stage *stage)
{
    for (size_t i = 0; stage->traces && i < stage->site.workload_count; i++)
        samples_free(&stage->traces[i]);
    free(stage->traces);
    free(stage->behaviours);
    free(stage->faults);
    models_free(&stage->models);
    samples_free(&stage->history);
    site_free(&stage->site);
}

static bool figure_option(const char *name, const char *text, double least, double most,
                          double *figure, Error *error)
{
    return !text || (number_parse(text, figure) && *figure >= least && *figure <= most) ||
           bad_input(error, "--%s \"%s\" is not a number from %g to %g", name, text, least, most);
}

/* A name may hold "=" too, so the longest that fits is taken. Gives what follows, or NULL. */
static const char *find_workload(const Site *site, const GivenOption *option, size_t *index,
                                 Error *error)
{
    for (size_t end = strlen(option->value); end-- > 0;) {
        AUTO_FREE char *name = format_text("%.*s", (int)end, option->value);
        NameId id = option->value[end] == '=' ? names_find(&site->workload_names, name) : NO_NAME;
        *index = id;
        if (id != NO_NAME)
            return option->value + end + 1;
    }
    error_set(error, ERROR_BAD_INPUT,
              "--%s \"%s\" does not begin with a workload of the site, and \"=\"", option->name,
              option->value);
    return NULL;
}

static bool take_depth(Stage *stage, const GivenOption *option, Error *error)
{
    size_t only = NO_INDEX;
    const char *text = strchr(option->value, '=')
                           ? find_workload(&stage->site, option, &only, error)
                           : option->value;
    double depth = DEFAULT_DEPTH;
    if (!text || !figure_option("depth", text, 1, 1e6, &depth, error))
        return false;
    for (size_t i = 0; i < stage->site.workload_count; i++)
        if (only == NO_INDEX || only == i)
            stage->behaviours[i].depth = depth;
    return true;
}

static bool take_trace(Stage *stage, const GivenOption *option, Error *error)
{
    size_t index;
    const char *path = find_workload(&stage->site, option, &index, error);
    if (!path)
        return false;
    SampleSet *trace = &stage->traces[index];
    samples_free(trace);
    if (!trace_load(path, stage->site.workloads[index].name, trace, error))
        return false;
    stage->behaviours[index].trace = (SampleRun){trace->items, trace->count};
    return true;
}

static bool take_option(Stage *stage, const GivenOption *option, Error *error)
{
    if (text_equal(option->name, "depth"))
        return take_depth(stage, option, error);
    if (text_equal(option->name, "trace"))
        return take_trace(stage, option, error);
    if (!text_equal(option->name, "fault"))
        return true;
    PUSH(stage->faults, stage->fault_count, (Fault){0});
    return fault_parse(option->value, &stage->site, &stage->faults[stage->fault_count - 1], error);
}

static bool set_stage(const Arguments *arguments, Stage *stage, Error *error)
{
    const char *path = arguments->operands[0];
    if (!site_load(path, &stage->site, error))
        return false;
    stage->traces = NEW(SampleSet, stage->site.workload_count);
    stage->behaviours = NEW(Behaviour, stage->site.workload_count);
    for (size_t i = 0; i < stage->site.workload_count; i++)
        stage->behaviours[i].depth = DEFAULT_DEPTH;
    for (size_t i = 0; i < arguments->option_count; i++)
        if (!take_option(stage, &arguments->options[i], error))
            return false;
    return site_history_load_to_start(arguments, &stage->site, path, &stage->history, error) &&
           models_learn(&stage->site, &stage->history, &terminal_progress, &stage->models, error);
}

static bool make_scenario(const Arguments *arguments, const Stage *stage, Scenario *scenario,
                          Error *error)
{
    const char *window = argument(arguments, "window");
    double seed = 1;
    *scenario = (Scenario){&stage->site,
                           &stage->history,
                           &stage->models,
                           stage->behaviours,
                           .window = scenario_default_window(&stage->site, &stage->history),
                           .noise = DEFAULT_NOISE,
                           .is_cold = argument(arguments, "cold"),
                           .faults = stage->faults,
                           .fault_count = stage->fault_count};
    if ((window && !window_parse(window, &scenario->window, error)) ||
        !figure_option("seed", argument(arguments, "seed"), 0, 1e15, &seed, error) ||
        !figure_option("noise", argument(arguments, "noise"), 0, 1, &scenario->noise, error) ||
        !figure_option("model-error", argument(arguments, "model-error"), 0, 2,
                       &scenario->model_error, error) ||
        !figure_option("latency-error", argument(arguments, "latency-error"), 0, 10,
                       &scenario->latency_error, error) ||
        !figure_option("forecast-error", argument(arguments, "forecast-error"), 0, 10,
                       &scenario->forecast_error, error))
        return false;
    scenario->seed = (unsigned long long)seed;
    scenario->start = scenario_start(&stage->site, &stage->history, scenario->window, time(NULL));
    return scenario_check(scenario, error);
}

static bool list_policies(const Arguments *arguments, Sentences *names, Error *error)
{
    AUTO(buffer_free) Buffer list = {0};
    for (size_t i = 0; i < arguments->option_count; i++)
        if (text_equal(arguments->options[i].name, "policy"))
            buffer_format(&list, "%s%s", list.length ? "," : "", arguments->options[i].value);
    buffer_add(&list, argument(arguments, "policy") ? "" : DEFAULT_POLICIES);
    for (char *rest = list.data, *name; (name = strsep(&rest, ","));) {
        if (!policy_parse(name, &(Policy){0}, error))
            return false;
        sentences_add(names, "%s", text_trim(name));
    }
    return true;
}

/* Adds to the result's policies, or with no result prints the timeline. */
static bool run_policy(const Scenario *scenario, const char *name, json_t *result, Error *error)
{
    Policy policy;
    AUTO(simulation_free) Simulation simulation = {0};
    if (!policy_parse(name, &policy, error) ||
        !simulation_begin(scenario, &policy, &terminal_progress, &simulation, error))
        return false;
    progress_clear();
    while (!result && simulation.elapsed < scenario->window) {
        if (!simulation_step(&simulation, error))
            return false;
        timeline_print_tick(&simulation, name);
    }
    if (!simulation_run(&simulation, &terminal_progress, error))
        return false;
    json_object_set_new(result, "step_seconds", json_integer(simulation.tick));
    json_array_append_new(json_object_get(result, "policies"),
                          simulation_to_json(&simulation, name));
    return true;
}

static bool run(const Arguments *arguments, Error *error)
{
    AUTO(stage_free) Stage stage = {0};
    AUTO(sentences_free) Sentences policies = {0};
    Scenario scenario;
    bool as_csv = argument(arguments, "csv");
    if (as_csv && argument(arguments, "json"))
        return bad_input(error, "give --csv or --json, not both");
    if (!list_policies(arguments, &policies, error) || !set_stage(arguments, &stage, error) ||
        !make_scenario(arguments, &stage, &scenario, error))
        return false;
    AUTO_JSON json_t *result =
        json_pack("{s:b, s:o, s:I, s:I, s:[]}", "simulated", true, "start",
                  json_time(scenario.start), "window_seconds", (json_int_t)scenario.window, "seed",
                  (json_int_t)scenario.seed, "policies");
    if (as_csv)
        timeline_print_header();
    for (size_t i = 0; i < policies.count; i++)
        if (!run_policy(&scenario, policies.items[i], as_csv ? NULL : result, error))
            return false;
    progress_clear();
    if (!as_csv && !printed_as_json(arguments, result))
        simulations_print(result);
    return true;
}

const Command simulate_command = {
    .name = "simulate",
    .operands = "SITE",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "compare controllers and plans on a simulation of a site",
    .details = "Runs the real controllers and advisor against a queueing model of the site, on a\n"
               "virtual clock, and needs no server. Demand is declared, replayed from the end of\n"
               "the site's history, or read from a block trace. docs/simulate.md has more.",
    .examples = "headroom simulate examples/live.yaml --policy none,chameleon,triage\n"
                "headroom simulate examples/live.yaml --fault 'slow: array, at: 40m, factor: 8'\n"
                "headroom simulate site.yaml --window 1d --trace db=hm_0.csv --csv",
    .options =
        (const Option[]){
            {"policy", "LIST", "what to compare (default: " DEFAULT_POLICIES ")"},
            {"window", "DURATION", "how long (default: the site's, or half its history)"},
            {"fault", "YAML", "such as 'surge: backup, at: 10m, for: 5m, factor: 6'; may repeat"},
            {"trace", "WORKLOAD=FILE", "take its demand from an MSR or SPC block trace"},
            {"depth", "[WORKLOAD=]N", "the most requests outstanding (default: 32)"},
            {"noise", "SHARE", "in each step's demand and latency (default: 0.05)"},
            {"model-error", "SHARE", "how far true speeds stray from the models (default: 0)"},
            {"latency-error", "SHARE", "the most that true latencies stray from them (default: 0)"},
            {"forecast-error", "SHARE",
             "the most that true demand strays from the plan's (default: 0)"},
            {"cold", NULL, "the controllers start with no model"},
            {"seed", "N", "of the noise and the errors (default: 1)"},
            {"csv", NULL, "print every step of every workload"},
            SAMPLE_FILE_OPTIONS,
            {0}},
    .run = run,
};
