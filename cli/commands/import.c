#include <errno.h>
#include <time.h>

#include "cli/commands/commands.h"
#include "cli/sample_files.h"
#include "cli/series_summary.h"
#include "cli/upload.h"
#include "common/console/table.h"
#include "common/console/terminal.h"
#include "common/memory.h"

/* Whole weeks keep each sample's weekday and hour. */
static void shift_to_now(Import *import)
{
    import->shift = time_floor(time_max(time(NULL) - import->end, 0), WEEK);
    size_t weeks = (size_t)(import->shift / WEEK);
    paragraph_print(stderr, "note: ",
                    phrase("times were moved forward by %zu week%s", weeks, plural(weeks)).text);
}

typedef struct {
    const Import *import;
    Buffer line;
} Printer;

static bool print_sample(void *context, const Sample *sample, Error *error)
{
    Printer *printer = context;
    sample_csv_row(sample, &printer->import->names, &printer->import->columns, &printer->line);
    fwrite(printer->line.data, 1, printer->line.length, stdout);
    printer->line.length = 0;
    return !ferror(stdout) || fail(error, "cannot write the result: %s", strerror(errno));
}

static bool print_samples(Import *import, Error *error)
{
    Printer printer = {.import = import};
    progress_clear();
    sample_csv_header(&import->columns, &printer.line);
    bool printed = import_each(import, print_sample, &printer, error);
    buffer_free(&printer.line);
    return printed;
}

static Phrase full_moment(Time time)
{
    return phrase("%.10s %.5s", time_rfc3339(time).text, time_rfc3339(time).text + 11);
}

static bool print_dry_run(const Arguments *arguments, Import *import, Error *error)
{
    AUTO_JSON json_t *runs = series_summaries(import, error);
    AUTO_JSON json_t *result = json_pack("{s:I, s:i, s:O?}", "samples", (json_int_t)import->count,
                                         "stored", 0, "series", runs);
    if (!runs || printed_as_json(arguments, result))
        return runs;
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
    return true;
}

static bool run(const Arguments *arguments, Error *error)
{
    bool dry_run = argument(arguments, "dry-run");
    if (argument(arguments, "csv") && !dry_run)
        return bad_input(error, "--csv goes with --dry-run");
    AUTO(import_close) Import import = {0};
    if (!sample_files_open(arguments, &import, error))
        return false;
    if (argument(arguments, "shift-to-now"))
        shift_to_now(&import);
    if (dry_run)
        return argument(arguments, "csv") ? print_samples(&import, error)
                                          : print_dry_run(arguments, &import, error);
    AUTO_JSON json_t *reply = upload(arguments, &import, NULL, error);
    if (reply && !printed_as_json(arguments, reply))
        upload_print(reply);
    return reply;
}

const Command import_command = {
    .name = "import",
    .operands = "FILE...",
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .summary = "load I/O history into the server",
    .details = "Loads CSV, the text or JSON of iostat and sadf, fio's JSON, Prometheus's range\n"
               "replies and block traces into the server, gzipped or not. It tells them apart by\n"
               "itself, and says what it understood and left out. All the files are stored, or\n"
               "none. Loading the same samples again changes nothing. The file \"-\" is standard\n"
               "input. docs/import.md has the rules.",
    .examples = "headroom import history.csv\n"
                "headroom import iostat.txt --pool 'array1=sd[b-e]' --timezone Europe/Paris\n"
                "headroom import array.csv --column 'latency_ms=Resp:us' --dry-run\n"
                "headroom import iostat.txt --dry-run --csv > history.csv",
    .options = (const Option[]){{"dry-run", NULL, "say what would be stored; needs no server"},
                                {"csv", NULL, "with --dry-run: print the samples themselves"},
                                {"shift-to-now", NULL,
                                 "move old history forward by whole weeks, to try things out"},
                                SAMPLE_FILE_OPTIONS,
                                {0}},
    .run = run,
};
