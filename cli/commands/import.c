#include <math.h>
#include <time.h>

#include "cli/client.h"
#include "cli/commands/commands.h"
#include "cli/sample_files.h"
#include "common/console/table.h"
#include "common/console/terminal.h"
#include "common/memory.h"
#include "common/numbers.h"
#include "common/sample_csv.h"
#include "common/units.h"

/* Whole weeks keep each sample's weekday and hour. */
static void shift_to_now(SampleSet *samples)
{
    Time shift = time_floor(time_max(time(NULL) - samples_end(samples), 0), WEEK);
    for (size_t i = 0; i < samples->count; i++)
        samples->items[i].time += shift;
    size_t weeks = (size_t)(shift / WEEK);
    paragraph_print(stderr, "note: ",
                    phrase("times were moved forward by %zu week%s", weeks, plural(weeks)).text);
}

static json_t *describe_run(const SampleSet *samples, SampleRun run)
{
    AUTO_FREE double *iops = NEW(double, run.count);
    AUTO_FREE double *latency = NEW(double, run.count);
    for (size_t i = 0; i < run.count; i++) {
        iops[i] = run.items[i].iops;
        latency[i] = run.items[i].latency_ms;
    }
    const Sample *last = &run.items[run.count - 1];
    return json_pack("{s:s, s:s?, s:I, s:o, s:o, s:o, s:o}",
                     last->is_component ? "component" : "workload",
                     samples->names.text[last->subject], "pool",
                     last->pool == NO_NAME ? NULL : samples->names.text[last->pool], "samples",
                     (json_int_t)run.count, "first", json_time(run.items[0].time), "last",
                     json_time(last->time), "mean_iops", json_figure(mean(iops, run.count)),
                     "median_latency_ms", json_figure(median(latency, run.count)));
}

static Phrase full_moment(Time time)
{
    return phrase("%.10s %.5s", time_rfc3339(time).text, time_rfc3339(time).text + 11);
}

static void print_dry_run(const Arguments *arguments, const SampleSet *samples)
{
    AUTO_JSON json_t *runs = json_array();
    for (size_t at = 0; at < samples->count; at += samples_run_at(samples, at).count)
        json_array_append_new(runs, describe_run(samples, samples_run_at(samples, at)));
    AUTO_JSON json_t *result = json_pack("{s:I, s:i, s:O}", "samples", (json_int_t)samples->count,
                                         "stored", 0, "series", runs);
    if (printed_as_json(arguments, result))
        return;
    AUTO(table_free) Table table = {.align = "llrllrr"};
    TABLE_ROW(&table, "Workload", "Pool", "Samples", "First (UTC)", "Last", "Mean IOPS",
              "Median ms");
    size_t index;
    const json_t *run;
    json_array_foreach (runs, index, run) {
        const char *workload = json_get_text(run, "workload");
        TABLE_ROW(&table, workload ? workload : "(all)",
                  json_get_text(run, workload ? "pool" : "component"),
                  figure_cell(run, "samples").text, full_moment(json_get_time(run, "first")).text,
                  full_moment(json_get_time(run, "last")).text, figure_cell(run, "mean_iops").text,
                  figure_cell(run, "median_latency_ms").text);
    }
    table_print(&table, stdout);
    puts("\nNothing was stored.");
}

static bool run(const Arguments *arguments, Error *error)
{
    bool dry_run = argument(arguments, "dry-run");
    if (argument(arguments, "csv") && !dry_run)
        return bad_input(error, "--csv goes with --dry-run");
    AUTO(samples_free) SampleSet samples = {0};
    if (!sample_files_load(arguments, NO_TIME, &samples, error))
        return false;
    if (argument(arguments, "shift-to-now"))
        shift_to_now(&samples);
    if (argument(arguments, "csv")) {
        AUTO(buffer_free) Buffer csv = {0};
        sample_csv_write(&samples, &csv);
        progress_clear();
        fputs(csv.data, stdout);
    } else if (dry_run) {
        print_dry_run(arguments, &samples);
    } else {
        AUTO_JSON json_t *reply = samples_upload(arguments, &samples, error);
        if (reply && !printed_as_json(arguments, reply))
            upload_print(reply);
        return reply;
    }
    return true;
}

const Command import_command = {
    .name = "import",
    .operands = "FILE...",
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .summary = "load I/O history into the server",
    .details = "Loads sample CSV, or the text of \"iostat -x -t\", into the server. All the files\n"
               "are stored, or none. Loading the same samples again changes nothing. The file\n"
               "\"-\" is standard input.",
    .examples = "headroom import history.csv\n"
                "headroom import iostat.txt --pool 'array1=sd[b-e]' --timezone Europe/Paris\n"
                "headroom import iostat.txt --dry-run --csv > history.csv",
    .options = (const Option[]){{"dry-run", NULL, "say what would be stored; needs no server"},
                                {"csv", NULL, "with --dry-run: print the samples themselves"},
                                {"shift-to-now", NULL,
                                 "move old history forward by whole weeks, to try things out"},
                                SAMPLE_FILE_OPTIONS,
                                {0}},
    .run = run,
};
