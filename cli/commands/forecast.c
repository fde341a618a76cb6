#include <math.h>

#include "cli/client.h"
#include "cli/commands/commands.h"
#include "cli/sample_files.h"
#include "common/console/table.h"
#include "common/console/terminal.h"
#include "common/csv.h"
#include "common/http.h"
#include "common/memory.h"
#include "common/numbers.h"
#include "common/units.h"
#include "planner/forecast/report.h"

static const char *const lines[] = {"iops", "low", "high"};

static json_t *ask_server(const Arguments *arguments, Error *error)
{
    static const char *const keys[] = {"start", "window", "step", "workload"};
    AUTO(buffer_free) Buffer path = {0};
    buffer_add(&path, "forecast");
    for (size_t i = 0; i < COUNT_OF(keys); i++)
        url_add_parameter(&path, keys[i], argument(arguments, keys[i]));
    progress_announce("forecasting");
    return client_get(arguments, path.data, error);
}

static json_t *make_forecast(const Arguments *arguments, Error *error)
{
    ForecastQuery query;
    if (!forecast_query_parse(argument(arguments, "start"), argument(arguments, "window"),
                              argument(arguments, "step"), &query, error))
        return NULL;
    query.workload = argument(arguments, "workload");
    if (!arguments->operand_count)
        return ask_server(arguments, error);
    AUTO(samples_free) SampleSet samples = {0};
    if (!sample_files_load(arguments, query.start, &samples, error))
        return NULL;
    return forecast_report(&samples, &query, &terminal_progress, error);
}

static Time step_time(const json_t *report, size_t step)
{
    return json_get_time(report, "start") + (Time)(step * json_get_count(report, "step_seconds"));
}

static Phrase step_phrase(const json_t *report, size_t step)
{
    const json_t *first = json_array_get(json_object_get(report, "workloads"), 0);
    Time end = step_time(report, json_array_size(json_object_get(first, "iops")));
    return moment_phrase_in(step_time(report, step), end - step_time(report, 0));
}

static void print_csv_rows(const json_t *report, const json_t *workload)
{
    AUTO(buffer_free) Buffer out = {0};
    for (size_t step = 0; step < json_array_size(json_object_get(workload, "iops")); step++) {
        buffer_format(&out, "%s,", time_rfc3339(step_time(report, step)).text);
        csv_write_text(&out, json_get_text(workload, "name"));
        for (size_t i = 0; i < COUNT_OF(lines); i++) {
            const json_t *figure = json_array_get(json_object_get(workload, lines[i]), step);
            buffer_add(&out, ",");
            csv_write_figure(&out, json_is_number(figure) ? json_number_value(figure) : NAN);
        }
        buffer_add(&out, "\n");
    }
    fwrite(out.data, 1, out.length, stdout);
}

static void add_summary(Table *table, const json_t *report, const json_t *workload)
{
    size_t count = json_array_size(json_object_get(workload, "iops")), peak = 0;
    AUTO_FREE double *iops = NEW(double, count);
    AUTO_FREE double *high = NEW(double, count);
    json_get_figures(workload, "iops", iops, count);
    json_get_figures(workload, "high", high, count);
    for (size_t i = 1; i < count; i++)
        peak = iops[i] > iops[peak] ? i : peak;
    const char *name = json_get_text(workload, "name");
    if (isnan(iops[peak])) {
        TABLE_ROW(table, name, "-", "-", "", "-", "-", "none");
        return;
    }
    TABLE_ROW(table, name, number_phrase(mean(iops, count)).text, number_phrase(iops[peak]).text,
              step_phrase(report, peak).text, number_phrase(high[peak]).text,
              percent_cell(json_get_figure(workload, "error")).text,
              duration_phrase(json_get_figure(workload, "history_seconds")).text,
              json_get_text(workload, "method"));
}

static void warn_of_short_history(const json_t *workloads)
{
    AUTO_FREE const char **names = NULL;
    size_t index, count = 0;
    const json_t *workload;
    json_array_foreach (workloads, index, workload)
        if (text_equal(json_get_text(workload, "history"), "too short"))
            PUSH(names, count, json_get_text(workload, "name"));
    AUTO_FREE char *list = text_list(names, count, 5, false);
    AUTO_FREE char *text = format_text("history is too short to forecast %s, so demand is held "
                                       "flat; import two days at least, and two weeks if you can",
                                       list);
    if (count)
        paragraph_print(stderr, "note: ", text);
}

static bool run(const Arguments *arguments, Error *error)
{
    AUTO_JSON json_t *report = make_forecast(arguments, error);
    if (!report || printed_as_json(arguments, report))
        return report;
    const json_t *workloads = json_object_get(report, "workloads"), *workload;
    size_t index;
    warn_of_short_history(workloads);
    if (argument(arguments, "csv")) {
        puts("time,workload,iops,low,high");
        json_array_foreach (workloads, index, workload)
            print_csv_rows(report, workload);
        return true;
    }
    size_t steps = json_array_size(json_object_get(json_array_get(workloads, 0), "iops"));
    printf("Demand in IOPS, %s to %s UTC\n\n", step_phrase(report, 0).text,
           step_phrase(report, steps).text);
    AUTO(table_free) Table table = {.align = "lrrlrrrw"};
    TABLE_ROW(&table, "Workload", "Mean", "Peak", "At", "95% below", "Error", "History", "Method");
    json_array_foreach (workloads, index, workload)
        add_summary(&table, report, workload);
    table_print(&table, stdout);
    return true;
}

const Command forecast_command = {
    .name = "forecast",
    .operands = "[SAMPLES...]",
    .most_operands = SIZE_MAX,
    .summary = "forecast each workload's demand",
    .details =
        "Forecasts demand from sample files, or else from the server's samples. \"Error\" is\n"
        "the mean miss, over mean demand, when the same blend forecast the last weeks of\n"
        "history. --csv gives each step's median, and its 5th and 95th percentiles.",
    .examples = "headroom forecast\n"
                "headroom forecast history.csv --window 30d --step 1d --workload orders --csv",
    .options = (const Option[]){{"start", "TIME", "in RFC 3339 (default: the end of the samples)"},
                                {"window", "DURATION", "how far ahead (default: 7d)"},
                                {"step", "DURATION", "one figure for each (default: 1h)"},
                                {"workload", "NAME", "only this one"},
                                {"csv", NULL, "print time,workload,iops,low,high"},
                                SAMPLE_FILE_OPTIONS,
                                {0}},
    .run = run,
};
