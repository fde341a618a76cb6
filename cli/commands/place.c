#include <math.h>

#include "cli/client.h"
#include "cli/commands/commands.h"
#include "cli/planning.h"
#include "common/console/table.h"
#include "common/console/terminal.h"
#include "common/memory.h"
#include "common/units.h"

static void add_pool(Table *table, const json_t *pool)
{
    const char *name = json_get_text(pool, "pool"), *obstacle = json_get_text(pool, "obstacle");
    double latency_s = json_get_figure(pool, "peak_latency_ms") / 1000;
    if (obstacle)
        TABLE_ROW(table, name, "-", "-", "-", "-", obstacle);
    else
        TABLE_ROW(table, name, figure_cell(pool, "added_loss").text,
                  phrase("%.0f%%", 100 * json_get_figure(pool, "peak_busy")).text,
                  isnan(latency_s) ? "saturated" : duration_phrase(latency_s).text,
                  size_phrase(json_get_figure(pool, "free_bytes")).text, "");
}

static void print_answer(const json_t *ranking)
{
    const json_t *best = json_array_get(json_object_get(ranking, "pools"), 0);
    const char *name = json_get_text(ranking, "workload");
    Phrase window =
        duration_phrase((double)(json_get_time(ranking, "end") - json_get_time(ranking, "start")));
    AUTO_FREE char *answer =
        json_get_text(best, "obstacle") ? format_text("No pool can take %s as the site is.", name)
        : json_get_figure(best, "added_loss") == 0
            ? format_text("Put %s on %s. It adds no loss in %s.", name, json_get_text(best, "pool"),
                          window.text)
            : format_text("Put %s on %s, where it adds the least loss: %s in %s. To see whether "
                          "moves or a purchase would remove that, use \"headroom plan --what-if "
                          "'add: {...}'\".",
                          name, json_get_text(best, "pool"), figure_cell(best, "added_loss").text,
                          window.text);
    paragraph_print(stdout, "", answer);
}

static void print_ranking(const json_t *ranking)
{
    size_t index;
    const json_t *item;
    json_array_foreach (json_object_get(ranking, "warnings"), index, item)
        paragraph_print(stdout, "Warning: ", json_string_value(item));
    fputs(index ? "\n" : "", stdout);
    print_answer(ranking);
    puts("");
    AUTO(table_free) Table table = {.align = "lrrrrw"};
    TABLE_ROW(&table, "Pool", "Added loss", "Peak load", "Its latency", "Space left", "Why not");
    json_array_foreach (json_object_get(ranking, "pools"), index, item)
        add_pool(&table, item);
    table_print(&table, stdout);
}

static json_t *ask(const Arguments *arguments, json_t *request, const char *workload, Error *error)
{
    AUTO(local_site_free) LocalSite local = {0};
    if (arguments->operand_count)
        return local_site_load(arguments, request, &local, error)
                   ? inquiry_place(&local.inquiry, workload, error)
                   : NULL;
    if (json_object_set_new(request, "workload", json_string(workload)) != 0)
        return bad_input(error, "--workload is not UTF-8"), NULL;
    return client_post(arguments, "place", request, error);
}

static bool run(const Arguments *arguments, Error *error)
{
    const char *workload = argument(arguments, "workload");
    if (!workload) {
        error_set(error, ERROR_BAD_INPUT, "it needs a --workload");
        return hint(error, "give the keys that it would have in the site; --help has an example");
    }
    AUTO_JSON json_t *request =
        planning_request(arguments, argument(arguments, "window"), NULL, error);
    AUTO_JSON json_t *ranking = request ? ask(arguments, request, workload, error) : NULL;
    if (ranking && !printed_as_json(arguments, ranking))
        print_ranking(ranking);
    return ranking;
}

const Command place_command = {
    .name = "place",
    .operands = "[SITE]",
    .most_operands = 1,
    .summary = "say where a new workload should go",
    .details = "Tries it on each pool through the window, with throttles but no moves, and ranks\n"
               "the pools by the loss that it adds. Nothing is changed or stored.",
    .examples = "headroom place examples/small.yaml \\\n"
                "  --workload 'name: crm, size: 90GiB, slo: {latency: 20ms}, demand: {iops: 300}'",
    .options = (const Option[]){{"workload", "YAML", "its keys as in a site, without a pool"},
                                {"window", "DURATION", "how far ahead (default: the site's)"},
                                SAMPLE_FILE_OPTIONS,
                                {0}},
    .run = run,
};
