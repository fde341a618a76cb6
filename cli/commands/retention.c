#include <string.h>
#include <unistd.h>

#include "cli/client.h"
#include "cli/commands/commands.h"
#include "common/console/table.h"
#include "common/memory.h"
#include "common/units.h"

static const struct {
    const char *tier, *option, *label;
} tiers[] = {{"raw", "raw", "Agents' samples"},
             {"five_minute", "five-minute", "Five-minute rows"},
             {"hourly", "hourly", "Hourly rows"},
             {"imported", "imported", "Imported samples"}};

static void add_row(Table *table, const char *label, const json_t *tier)
{
    double keep_s = json_get_figure(tier, "keep_seconds");
    bool has_rows = json_get_count(tier, "partitions");
    TABLE_ROW(table, label, keep_s > 0 ? duration_phrase(keep_s).text : "ever",
              has_rows ? size_cell(tier, "bytes").text : "-",
              has_rows ? date_phrase(json_get_time(tier, "first")).text : "-");
}

static void print(const json_t *retention)
{
    AUTO(table_free) Table table = {.align = "lrrl"};
    TABLE_ROW(&table, "Rows", "Kept for", "Size", "Oldest partition");
    for (size_t i = 0; i < COUNT_OF(tiers); i++)
        add_row(&table, tiers[i].label, json_array_get(json_object_get(retention, "tiers"), i));
    table_print(&table, stdout);
    if (json_get_count(retention, "waiting_series"))
        printf("\nRolling up is behind for %s series, the furthest at %s UTC. Their samples stay "
               "until it is done.\n",
               figure_cell(retention, "waiting_series").text,
               moment_phrase(json_get_time(retention, "waiting_since")).text);
}

/* Someone who means months would lose the data within seconds. A program's "m" stays minutes. */
static bool check_not_months(const char *option, const char *text, Error *error)
{
    double seconds;
    if (!text || !isatty(STDOUT_FILENO) || !duration_parse(text, &seconds, &(Error){0}) ||
        text[strlen(text) - 1] != 'm' || seconds >= 3 * HOUR)
        return true;
    error_set(error, ERROR_BAD_INPUT, "--%s \"%s\" is in minutes", option, text);
    return hint(error, "write months in days, like 180d for 6; if you do mean minutes, write %sin",
                text);
}

static bool run(const Arguments *arguments, Error *error)
{
    AUTO_JSON json_t *changes = json_object();
    for (size_t i = 0; i < COUNT_OF(tiers); i++) {
        const char *period = argument(arguments, tiers[i].option);
        if (!check_not_months(tiers[i].option, period, error))
            return false;
        json_put_text(changes, tiers[i].tier, period);
    }
    AUTO_JSON json_t *retention = json_object_size(changes)
                                      ? client_post(arguments, "retention", changes, error)
                                      : client_get(arguments, "retention", error);
    if (retention && !printed_as_json(arguments, retention))
        print(retention);
    return retention;
}

const Command retention_command = {
    .name = "retention",
    .operands = "",
    .summary = "say or set how long samples are kept, and the space that they take",
    .details =
        "Samples are rolled up into five-minute and hourly rows, which keep their peaks. Each\n"
        "option takes a duration, or \"forever\". What has had its time is dropped within "
        "seconds,\n"
        "for good, though never before it is rolled up. Five-minute rows are kept at least as "
        "long\n"
        "as agents' samples, and hourly rows as five-minute ones. docs/operations.md has more.",
    .examples = "headroom retention\n"
                "headroom retention --raw 2d --hourly 1825d --why 'the disk is small'",
    .options = (const Option[]){{"raw", "DURATION", "agents' samples (at first: 7d)"},
                                {"five-minute", "DURATION", "five-minute rows (at first: 90d)"},
                                {"hourly", "DURATION", "hourly rows (at first: forever)"},
                                {"imported", "DURATION", "imported samples (at first: forever)"},
                                WHY_OPTION,
                                {0}},
    .run = run,
};
