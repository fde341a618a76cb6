#include "planner/simulate/scenario.h"

#include <math.h>
#include <string.h>

#include "common/memory.h"

#define LARGEST_FACTOR 1e6

static const char *const fault_names[FAULT_KINDS] = {"surge", "costly", "silent", "slow"};

static bool read_factor(Document *document, Node *node, void *into)
{
    return read_amount(document, node, into) &&
           (*(double *)into <= LARGEST_FACTOR ||
            node_fail(document, node, "a factor is at most a million"));
}

static bool read_subject(Document *document, Node *node, const Site *site, Fault *fault)
{
    const char *name = node_text(document, node);
    const Names *names = fault->kind != FAULT_SLOW ? &site->workload_names
                         : name && names_find(&site->component_names, name) != NO_NAME
                             ? &site->component_names
                             : &site->pool_names;
    size_t index;
    if (!name || !resolve_name(document, node, names, "the fault is of",
                               fault->kind == FAULT_SLOW ? "pool" : "workload", &index))
        return false;
    fault->subject = names->text[index];
    return true;
}

static bool read_fault(Document *document, const Site *site, Fault *fault)
{
    static const Key keys[] = {{"surge", NULL, 0, false},
                               {"costly", NULL, 0, false},
                               {"silent", NULL, 0, false},
                               {"slow", NULL, 0, false},
                               {"at", read_delay, offsetof(Fault, at_s), false},
                               {"for", read_duration, offsetof(Fault, for_s), false},
                               {"factor", read_factor, offsetof(Fault, factor), false},
                               {0}};
    Node *root = document_root(document), *subject = NULL;
    size_t kinds = 0;
    if (!read_mapping(document, root, "a fault", keys, fault))
        return false;
    for (FaultKind kind = 0; kind < FAULT_KINDS; kind++) {
        Node *named = mapping_value(document, root, fault_names[kind]);
        kinds += named != NULL;
        fault->kind = named ? kind : fault->kind;
        subject = named ? named : subject;
    }
    if (kinds != 1)
        return node_fail(document, root, "a fault needs one of surge, costly, silent and slow");
    document->key = fault_names[fault->kind];
    if (!read_subject(document, subject, site, fault))
        return false;
    if (fault->kind == FAULT_SILENT && !isnan(fault->factor))
        return node_fail(document, root, "a silence has no \"factor\"");
    if (fault->kind != FAULT_SILENT && isnan(fault->factor))
        return node_fail(document, root, "a fault of this kind needs a \"factor\"");
    return fault->kind != FAULT_SLOW || fault->factor > 0 ||
           node_fail(document, root, "a pool cannot be slow by a factor of 0");
}

bool fault_parse(const char *text, const Site *site, Fault *fault, Error *error)
{
    AUTO_FREE char *yaml = format_text(*text == '{' ? "%s" : "{%s}", text);
    AUTO(document_free) Document document = {0};
    *fault = (Fault){.for_s = INFINITY, .factor = NAN};
    if (document_parse(&document, yaml, strlen(yaml), "--fault", error) &&
        read_fault(&document, site, fault))
        return true;
    return error->hint[0]
               ? false
               : hint(error, "write it like 'surge: backup, at: 10m, for: 5m, factor: 6'");
}

static Time history_start(const SampleSet *history)
{
    Time first = END_OF_TIME;
    for (size_t at = 0; at < history->count; at += samples_run_at(history, at).count)
        first = time_min(first, history->items[at].time);
    return first;
}

static bool replays_history(const Site *site, const SampleSet *history)
{
    for (size_t i = 0; i < site->workload_count; i++)
        if (!site->workloads[i].demand.count &&
            samples_of(history, site->workloads[i].name, false).count)
            return true;
    return false;
}

/* The first half of a history is left for the advisor to forecast from. */
Time scenario_default_window(const Site *site, const SampleSet *history)
{
    if (!replays_history(site, history))
        return site->window;
    Time half = (samples_end(history) - history_start(history)) / 2;
    return time_max(time_min(site->window, half), SHORTEST_WINDOW);
}

Time scenario_start(const Site *site, const SampleSet *history, Time window, Time now)
{
    if (!replays_history(site, history))
        return site->start != NO_TIME ? site->start : time_floor(now, DAY);
    Time first = history_start(history), latest = samples_end(history) - window;
    return time_max(site->start != NO_TIME ? time_min(site->start, latest) : latest, first);
}

bool scenario_check(const Scenario *scenario, Error *error)
{
    const Site *site = scenario->site;
    for (size_t i = 0; i < site->workload_count; i++) {
        const Workload *workload = &site->workloads[i];
        const char *pool = site->pools[workload->pool].name;
        if (models_component(scenario->models, pool)->basis == BASIS_PRIOR) {
            error_set(error, ERROR_BAD_INPUT, "nothing says how fast pool \"%s\" is", pool);
            return hint(error, "give it a \"spec\", or give the site a \"history\" with latencies");
        }
        if (!workload->demand.count && isnan(workload->goal_iops) &&
            !samples_of(scenario->history, workload->name, false).count &&
            !(scenario->behaviours && scenario->behaviours[i].trace.count)) {
            error_set(error, ERROR_BAD_INPUT, "nothing says what workload \"%s\" asks for",
                      workload->name);
            return hint(error, "give it a \"demand\", samples in the \"history\", or a --trace");
        }
    }
    for (const Fault *fault = scenario->faults;
         scenario->fault_count && fault < scenario->faults + scenario->fault_count; fault++)
        if (fault->at_s >= (double)scenario->window)
            return bad_input(error, "the %s fault of \"%s\" begins after the window ends",
                             fault_names[fault->kind], fault->subject);
    return true;
}

static bool take_part(const char *part, Policy *policy, size_t *controllers)
{
    if (strcasecmp(part, "plan") == 0)
        return policy->follows_plan = true;
    if (strcasecmp(part, "unexpected") == 0)
        return policy->meets_surges = true;
    ++*controllers;
    if (strcasecmp(part, "control") == 0)
        return policy->has_own_controllers = true;
    for (policy->controller = 0; policy->controller < CONTROLLER_KINDS; policy->controller++)
        if (strcasecmp(part, controller_names[policy->controller]) == 0)
            return true;
    return false;
}

bool policy_parse(const char *text, Policy *policy, Error *error)
{
    AUTO_FREE char *parts = copy_text(text);
    size_t controllers = 0;
    *policy = (Policy){.controller = CONTROLLER_NONE};
    for (char *rest = parts, *part; (part = strsep(&rest, "+"));) {
        if (take_part(text_trim(part), policy, &controllers) && controllers <= 1)
            continue;
        error_set(error, ERROR_BAD_INPUT, "there is no policy \"%s\"", text);
        return hint(error, "join with \"+\" any of \"plan\" and \"unexpected\", and one of "
                           "\"control\", \"chameleon\", \"maestro\", \"triage\", \"triage-fixed\" "
                           "and \"none\"");
    }
    return !policy->meets_surges || policy->has_own_controllers ||
           policy->controller != CONTROLLER_NONE ||
           bad_input(error, "policy \"%s\" needs a controller to throttle the surge meanwhile",
                     text);
}
