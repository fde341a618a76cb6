#include "cli/simulation_view.h"

#include "common/console/table.h"
#include "common/csv.h"
#include "common/memory.h"
#include "common/units.h"

enum { EVENTS_SHOWN = 6, WORKLOADS_SHOWN = 12 };

static json_t *score_to_json(const Score *score, json_t *into)
{
    json_put_figure(into, "hours_missed", sample_tidy(score->outcome.hours_missed));
    json_put_figure(into, "hours_held", sample_tidy(score->outcome.hours_held));
    json_put_figure(into, "served_share", score->asked > 0 ? score->served / score->asked : 1);
    json_put_figure(into, "max_utility", score->max_utility);
    json_put_figure(into, "loss", score->outcome.loss);
    return into;
}

json_t *simulation_to_json(const Simulation *simulation, const char *policy)
{
    Score total = simulation_total(simulation);
    json_t *json = score_to_json(&total, json_pack("{s:s}", "policy", policy));
    json_t *workloads = json_array();
    for (size_t i = 0; i < simulation->site->workload_count; i++)
        json_array_append_new(
            workloads,
            score_to_json(&simulation->roles[i].score,
                          json_pack("{s:s}", "name", simulation->site->workloads[i].name)));
    json_object_update_new(
        json, json_pack("{s:o, s:I, s:I, s:I, s:o, s:o}", "spend", json_figure(simulation->spend),
                        "moves", (json_int_t)simulation->moves, "purchases",
                        (json_int_t)simulation->purchases, "limit_changes",
                        (json_int_t)simulation->limit_changes, "workloads", workloads, "events",
                        json_sentences(&simulation->events)));
    return json;
}

static Phrase hours_cell(const json_t *score, const char *key)
{
    double hours = json_get_figure(score, key);
    return hours > 0 ? duration_phrase(hours * HOUR) : phrase("0");
}

static Phrase share_cell(const json_t *score, const char *key)
{
    return phrase("%.1f%%", 100 * json_get_figure(score, key));
}

/* `workload` is NO_INDEX for the whole site. */
static void add_row(Table *table, const json_t *policies, const char *label, const char *key,
                    Phrase (*cell)(const json_t *, const char *), size_t workload)
{
    size_t index;
    const json_t *policy;
    table_add_cell(table, label);
    json_array_foreach (policies, index, policy) {
        const json_t *own = json_array_get(json_object_get(policy, "workloads"), workload);
        table_add_cell(table, cell(own ? own : policy, key).text);
    }
}

static bool ever_missed(const json_t *policies, size_t workload)
{
    size_t index;
    const json_t *policy;
    json_array_foreach (policies, index, policy)
        if (json_get_figure(json_array_get(json_object_get(policy, "workloads"), workload),
                            "hours_missed") > 0)
            return true;
    return false;
}

static void print_table(const json_t *policies)
{
    AUTO(buffer_free) Buffer align = {0};
    AUTO(table_free) Table table = {0};
    size_t index;
    const json_t *policy, *workload;
    buffer_add(&align, "l");
    json_array_foreach (policies, index, policy)
        buffer_add(&align, "r");
    table.align = align.data;
    table_add_cell(&table, "Policy");
    json_array_foreach (policies, index, policy)
        table_add_cell(&table, json_get_text(policy, "policy"));
    add_row(&table, policies, "Latency goals missed", "hours_missed", hours_cell, NO_INDEX);
    const json_t *workloads = json_object_get(json_array_get(policies, 0), "workloads");
    json_array_foreach (workloads, index, workload) {
        AUTO_FREE char *label = format_text("  by %s", json_get_text(workload, "name"));
        if (json_array_size(workloads) <= WORKLOADS_SHOWN && ever_missed(policies, index))
            add_row(&table, policies, label, "hours_missed", hours_cell, index);
    }
    add_row(&table, policies, "Below a promised rate", "hours_held", hours_cell, NO_INDEX);
    add_row(&table, policies, "Requests served", "served_share", share_cell, NO_INDEX);
    AUTO_FREE char *lost = format_text(
        "Utility lost (of %s)", figure_cell(json_array_get(policies, 0), "max_utility").text);
    add_row(&table, policies, lost, "loss", figure_cell, NO_INDEX);
    add_row(&table, policies, "Spent", "spend", figure_cell, NO_INDEX);
    add_row(&table, policies, "Moves", "moves", figure_cell, NO_INDEX);
    add_row(&table, policies, "Changes of a live limit", "limit_changes", figure_cell, NO_INDEX);
    table_print(&table, stdout);
}

void simulations_print(const json_t *result)
{
    const json_t *policies = json_object_get(result, "policies"), *policy, *event;
    size_t index, at;
    printf("Simulated, not measured: %s from %s UTC, in steps of %s, with seed %zu.\n\n",
           duration_phrase(json_get_figure(result, "window_seconds")).text,
           moment_phrase(json_get_time(result, "start")).text,
           duration_phrase(json_get_figure(result, "step_seconds")).text,
           json_get_count(result, "seed"));
    print_table(policies);
    json_array_foreach (policies, index, policy) {
        const json_t *events = json_object_get(policy, "events");
        if (json_array_size(events))
            printf("\nUnder %s:\n", json_get_text(policy, "policy"));
        json_array_foreach (events, at, event)
            if (at < EVENTS_SHOWN)
                paragraph_print(stdout, "  ", json_string_value(event));
        if (json_array_size(events) > EVENTS_SHOWN)
            puts("  and more, which --json lists");
    }
}

void timeline_print_header(void)
{
    puts("policy,time,workload,pool,demand_iops,iops,latency_ms,limit_iops,concurrency_limit");
}

void timeline_print_tick(const Simulation *simulation, const char *policy)
{
    const Site *site = simulation->site;
    AUTO(buffer_free) Buffer rows = {0};
    for (size_t i = 0; i < site->workload_count; i++) {
        const Stream *stream = &simulation->plant.streams[i];
        const double figures[] = {stream->demand, stream->iops,
                                  1000 * simulation->roles[i].seen_latency_s,
                                  isinf(stream->limit_iops) ? NAN : stream->limit_iops,
                                  stream->bounds[0] > 0 ? stream->bounds[0] : NAN};
        csv_write_text(&rows, policy);
        buffer_format(&rows, ",%s,",
                      time_rfc3339(simulation_now(simulation) - simulation->tick).text);
        csv_write_text(&rows, site->workloads[i].name);
        buffer_add(&rows, ",");
        csv_write_text(&rows, site->pools[site->workloads[i].pool].name);
        for (size_t k = 0; k < COUNT_OF(figures); k++) {
            buffer_add(&rows, ",");
            csv_write_figure(&rows, round(figures[k] * 1000) / 1000);
        }
        buffer_add(&rows, "\n");
    }
    if (rows.length)
        fputs(rows.data, stdout);
}
