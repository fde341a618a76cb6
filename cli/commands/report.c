#include <time.h>

#include "cli/client.h"
#include "cli/commands/commands.h"
#include "cli/sample_files.h"
#include "common/http.h"
#include "common/memory.h"
#include "planner/report/views.h"

static const char *const keys[] = {REPORT_QUERY_KEYS};

static json_t *ask_server(const Arguments *arguments, const Report *report, Error *error)
{
    AUTO(buffer_free) Buffer path = {0};
    buffer_format(&path, "reports/%s", report->name);
    for (size_t i = 0; i < COUNT_OF(keys); i++)
        url_add_parameter(&path, keys[i], argument(arguments, keys[i]));
    progress_announce("reporting");
    return client_get(arguments, path.data, error);
}

static json_t *make_report(const Arguments *arguments, const Report *report, Error *error)
{
    AUTO_JSON json_t *given = json_object();
    ReportQuery query;
    for (size_t i = 0; i < COUNT_OF(keys); i++)
        json_put_text(given, keys[i], argument(arguments, keys[i]));
    if (!report_query_read(report, given, &query, error))
        return NULL;
    if (arguments->operand_count == 1)
        return ask_server(arguments, report, error);
    const char *path = arguments->operands[1];
    AUTO(site_free) Site site = {0};
    AUTO(samples_free) SampleSet samples = {0};
    if (!site_load(path, &site, error) ||
        !site_history_load_to_start(arguments, &site, path, &samples, error))
        return NULL;
    Evidence evidence = {.site = &site,
                         .samples = &samples,
                         .now = samples.count ? samples_end(&samples) : time(NULL),
                         .progress = &terminal_progress};
    return report_make(report, &evidence, &query, error);
}

static void print_csv(const Report *report, const json_t *json)
{
    AUTO(buffer_free) Buffer text = {0};
    AUTO(sentences_free) Sentences notes = {0};
    json_get_sentences(json, "notes", &notes);
    for (size_t i = 0; i < notes.count; i++)
        paragraph_print(stderr, "note: ", notes.items[i]);
    sheet_write_csv(&text, report->columns, json_object_get(json, "rows"));
    fputs(text.data, stdout);
}

static bool run(const Arguments *arguments, Error *error)
{
    const Report *report = report_named(arguments->operands[0], error);
    AUTO_JSON json_t *json = report ? make_report(arguments, report, error) : NULL;
    if (!json || printed_as_json(arguments, json))
        return json;
    AUTO_FREE char *page = argument(arguments, "html") ? report_page(report, json) : NULL;
    progress_clear();
    if (page)
        fputs(page, stdout);
    else if (argument(arguments, "csv"))
        print_csv(report, json);
    else
        report_print(report, json, stdout);
    return true;
}

const Command report_command = {
    .name = "report",
    .operands = "NAME [SITE]",
    .least_operands = 1,
    .most_operands = 2,
    .choices = (const char *const[]){"slo", "headroom", "neighbours", "forecast", "models",
                                     "actions", "cost", NULL},
    .summary = "report on goals, headroom, neighbours, forecasts or costs",
    .details = "Reports on a site file and its history, or else on the server's. NAME is one of:\n"
               "\n"
               "  slo         how much of the time each workload met its goal\n"
               "  headroom    each pool's room, and when its speed or space runs out\n"
               "  neighbours  who hurt whom, and when\n"
               "  forecast    what could have been forecast, against what came\n"
               "  models      how well each pool's model fits, and how far to trust it\n"
               "  actions     what approved actions were to save, and did\n"
               "  cost        what each workload lost, made others lose, and had spent on it\n"
               "\n"
               "docs/reports.md says how each figure is found.",
    .examples = "headroom report headroom examples/small.yaml\n"
                "headroom report slo --last 30d --csv\n"
                "headroom report neighbours --only orders --html > neighbours.html",
    .options =
        (const Option[]){
            {"last", "DURATION", "back from the end (default: 7d; cost 30d, actions 90d)"},
            {"next", "DURATION", "for headroom: how far ahead (default: 90d)"},
            {"from", "TIME", "the start, such as 2026-01-05 or 2026-01-05T22:00:00Z"},
            {"to", "TIME", "the end, not included (default: that of the samples)"},
            {"only", "NAME", "this workload or pool"},
            {"csv", NULL, "print the table as CSV"},
            HTML_OPTION,
            SAMPLE_FILE_OPTIONS,
            {0}},
    .run = run,
};
