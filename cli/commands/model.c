#include "cli/client.h"
#include "cli/commands/commands.h"
#include "cli/loads.h"
#include "cli/records.h"
#include "cli/sample_files.h"
#include "common/console/table.h"
#include "common/console/terminal.h"
#include "common/memory.h"
#include "common/units.h"

static bool find_models(const Arguments *arguments, Models *models, Error *error)
{
    const char *site_path = argument(arguments, "site");
    if (!arguments->operand_count && !site_path) {
        progress_announce("learning models");
        AUTO_JSON json_t *json = client_get(arguments, "models", error);
        return json && models_from_json(json, models, error);
    }
    AUTO(site_free) Site site = {0};
    AUTO(samples_free) SampleSet samples = {0};
    return (!site_path || site_load(site_path, &site, error)) &&
           (arguments->operand_count
                ? sample_files_load(arguments, site.start, &samples, error)
                : site_history_load_to_start(arguments, &site, site_path, &samples, error)) &&
           models_learn(&site, &samples, &terminal_progress, models, error);
}

static double most_iops(const ComponentModel *model)
{
    return 1 / curve_cost(&model->fit.curve, &model->fit.usual);
}

static void print_csv(const Arguments *arguments, const Models *models)
{
    static const char *const keys[] = {"pool",      "basis",           "samples",
                                       "error",     "idle_latency_ms", "most_iops",
                                       "busy_seen", "advice",          NULL};
    AUTO_JSON json_t *records = json_array();
    for (size_t i = 0; i < models->component_count; i++) {
        const ComponentModel *model = &models->components[i];
        json_array_append_new(
            records, json_pack("{s:s, s:s, s:I, s:o, s:o, s:o, s:o, s:s?}", keys[0], model->name,
                               keys[1], basis_names[model->basis], keys[2],
                               (json_int_t)model->observations, keys[3], json_figure(model->error),
                               keys[4], json_figure(1000 * model->fit.curve.idle_s), keys[5],
                               json_figure(most_iops(model)), keys[6],
                               json_figure(model->busy_seen), keys[7], model->advice));
    }
    records_print(arguments, records, keys);
}

static void print_components(const Models *models)
{
    AUTO(table_free) Table table = {.align = "llrrrrr"};
    TABLE_ROW(&table, "Pool or component", "Model", "Samples", "Error", "Idle latency", "Most IOPS",
              "Busiest seen");
    for (size_t i = 0; i < models->component_count; i++) {
        const ComponentModel *model = &models->components[i];
        TABLE_ROW(&table, model->name, basis_names[model->basis],
                  number_phrase((double)model->observations).text, percent_cell(model->error).text,
                  duration_phrase(model->fit.curve.idle_s).text,
                  number_phrase(most_iops(model)).text,
                  percent_cell(model->busy_seen > 0 ? model->busy_seen : NAN).text);
    }
    table_print(&table, stdout);
}

static void print_workloads(const Models *models)
{
    AUTO(table_free) Table table = {.align = "lrrrrw"};
    TABLE_ROW(&table, "Workload", "Samples", "Request", "Read", "Sequential", "Also learned");
    for (size_t i = 0; i < models->workload_count; i++) {
        const WorkloadModel *model = &models->workloads[i];
        AUTO(buffer_free) Buffer also = {0};
        for (size_t f = 0; f < model->factor_count; f++)
            buffer_format(&also, "%s%s requests reach %s for each", f ? "; " : "",
                          number_phrase(model->factors[f].factor).text,
                          model->factors[f].component);
        if (!isnan(model->throttle_error))
            buffer_format(&also, "%sachieves %.0f%% of a limit", also.length ? "; " : "",
                          100 * model->throttle_achieved);
        TABLE_ROW(&table, model->name, number_phrase((double)model->observations).text,
                  model->io_is_guess ? "unknown" : size_phrase(model->io.size_bytes).text,
                  percent_cell(model->io.read).text, percent_cell(model->io.sequential).text,
                  also.data);
    }
    table_print(&table, stdout);
}

static void print_for_people(const Models *models)
{
    if (!models->component_count) {
        puts("There are no models yet. Apply a site, or import samples.");
        return;
    }
    print_components(models);
    puts("");
    print_workloads(models);
    const char *gap = "\n";
    for (size_t i = 0; i < models->component_count; i++) {
        const ComponentModel *model = &models->components[i];
        char *notes[] = {component_change_note(model),
                         model->advice ? format_text("%s: %s.", model->name, model->advice) : NULL};
        for (size_t k = 0; k < COUNT_OF(notes); k++) {
            if (!notes[k])
                continue;
            fputs(gap, stdout);
            paragraph_print(stdout, "Note: ", notes[k]);
            gap = "";
            free(notes[k]);
        }
    }
}

static bool run(const Arguments *arguments, Error *error)
{
    AUTO(models_free) Models models = {0};
    if (!find_models(arguments, &models, error))
        return false;
    const char *loads = argument(arguments, "at");
    AUTO_JSON json_t *result =
        loads ? loads_predict(loads, &models, error) : models_to_json(&models);
    if (!result)
        return false;
    if (loads)
        records_print(arguments, result, load_answer_keys);
    else if (argument(arguments, "csv"))
        print_csv(arguments, &models);
    else if (!printed_as_json(arguments, result))
        print_for_people(&models);
    return true;
}

const Command model_command = {
    .name = "model",
    .operands = "[SAMPLES...]",
    .most_operands = SIZE_MAX,
    .summary = "show what was learned of each pool, or predict a load",
    .details =
        "Learns models from sample files, or else shows the server's. \"Error\" is the mean\n"
        "relative error of latency on samples that the fit did not see. \"Most IOPS\" is at\n"
        "the pool's usual mix of requests.\n\n"
        "LOADS is CSV with pool, size_bytes, read, and either iops or concurrency. It may\n"
        "have sequential and cache_hit too.",
    .examples = "headroom model\n"
                "headroom model iostat.txt --pool 'array1=sd*'\n"
                "headroom model history.csv --at loads.csv --csv",
    .options = (const Option[]){{"at", "LOADS", "predict the rate and latency of each load"},
                                {"site", "SITE", "start from this site's specs, paths and history"},
                                {"csv", NULL, "print CSV"},
                                SAMPLE_FILE_OPTIONS,
                                {0}},
    .run = run,
};
