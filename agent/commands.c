#include "agent/commands.h"

#include <signal.h>

#include "actuators/errand.h"
#include "agent/agent.h"
#include "agent/backfill.h"
#include "agent/lease.h"
#include "agent/sources.h"
#include "common/console/table.h"
#include "common/host/libvirt.h"
#include "common/memory.h"

#define SETTINGS_OPTION                                                                            \
    {                                                                                              \
        "settings", "FILE", "the settings (default: " DEFAULT_SETTINGS ")"                         \
    }

static bool load(const Arguments *arguments, Settings *settings, Error *error)
{
    const char *path = argument(arguments, "settings");
    return settings_load(path ? path : DEFAULT_SETTINGS, settings, error);
}

static bool run(const Arguments *arguments, Error *error)
{
    AUTO(settings_free) Settings settings = {0};
    if (!load(arguments, &settings, error))
        return false;
    if (!argument(arguments, "check"))
        return agent_run(&settings, error);
    printf("The settings are sound: %zu workload%s, %zu pool%s, %zu Prometheus source%s.\n",
           settings.workload_count, plural(settings.workload_count), settings.pool_count,
           plural(settings.pool_count), settings.source_count, plural(settings.source_count));
    return true;
}

static const Command run_command = {
    .name = "run",
    .operands = "",
    .summary = "watch this host, and carry out approved plans on it",
    .details =
        "Sends the server samples, and sets the limits and makes the moves that it asks for,\n"
        "as far as the settings allow. On SIGTERM or SIGINT it lifts its limits and ends.",
    .examples = "headroom-agent run\nheadroom-agent run --settings agent.yaml --check",
    .options = (const Option[]){SETTINGS_OPTION, {"check", NULL, "only read the settings"}, {0}},
    .run = run,
};

static bool fill(const Arguments *arguments, Error *error)
{
    AUTO(settings_free) Settings settings = {0};
    const char *since = argument(arguments, "since");
    return load(arguments, &settings, error) &&
           backfill(&settings, since ? since : "90d", argument(arguments, "dry-run"), error);
}

static const Command backfill_command = {
    .name = "backfill",
    .operands = "",
    .summary = "send the server the history that Prometheus has",
    .details = "Fetches the past of each \"prometheus\" source in the settings. Running it twice\n"
               "stores nothing twice.",
    .examples =
        "headroom-agent backfill --since 180d\nheadroom-agent backfill --since 1h --dry-run",
    .options = (const Option[]){SETTINGS_OPTION,
                                {"since", "WHEN", "a duration or a date (default: 90d)"},
                                {"dry-run", NULL, "print the samples as CSV, and send none"},
                                {0}},
    .run = fill,
};

static void print_sources(const json_t *sources)
{
    AUTO(table_free) Table table = {.align = "lllrl"};
    TABLE_ROW(&table, "ID", "Workload", "Moved (UTC)", "Size", "Old disk");
    size_t index;
    const json_t *source;
    json_array_foreach (sources, index, source)
        TABLE_ROW(&table, phrase("%.8s", json_get_text(source, "id")).text,
                  json_get_text(source, "workload"),
                  moment_phrase(json_get_time(source, "moved")).text,
                  size_cell(source, "bytes").text, json_get_text(source, "file"));
    if (json_array_size(sources))
        table_print(&table, stdout);
    else
        puts("No old disks are kept.");
}

static bool list_sources(const Arguments *arguments, Error *error)
{
    AUTO(settings_free) Settings settings = {0};
    const char *id = argument(arguments, "remove");
    bool done = load(arguments, &settings, error) && (!id || sources_remove(&settings, id, error));
    libvirt_disconnect();
    AUTO_JSON json_t *sources = done ? sources_list(&settings) : NULL;
    if (done && !printed_as_json(arguments, sources))
        print_sources(sources);
    return done;
}

static const Command sources_command = {
    .name = "sources",
    .operands = "",
    .summary = "list or remove the old disks that moves have kept",
    .details =
        "A move keeps its source. This lists them, and removes one once it has seen that the\n"
        "running guest uses another file.",
    .examples = "headroom-agent sources\nheadroom-agent sources --remove 3f2a91c0",
    .options = (const Option[]){SETTINGS_OPTION,
                                {"remove", "ID", "delete that old disk"},
                                {"json", NULL, "print the result as JSON"},
                                {0}},
    .run = list_sources,
};

static bool guard(const Arguments *arguments, Error *error)
{
    (void)error;
    watchdog_run(arguments->operands[0]);
    return true;
}

static bool see_through(const Arguments *arguments, Error *error)
{
    signal(SIGTERM, SIG_IGN); /* it is meant to outlive the agent */
    return errand_run(arguments->operands[0], error);
}

#define INTERNAL                                                                                   \
    .least_operands = 1, .most_operands = 1, .details = "The agent runs this itself.",             \
    .examples = ""

static const Command watchdog_command = {
    .name = "watchdog", .operands = "STATE_DIR", INTERNAL, .run = guard};
static const Command errand_command = {
    .name = "errand", .operands = "RECORD", INTERNAL, .run = see_through};

const Program agent_program = {
    .name = "headroom-agent",
    .purpose =
        "Headroom's agent measures a host's I/O, and throttles, moves and orders for the server.",
    .examples = "headroom-agent discover --draft /etc/headroom\nheadroom-agent run",
    .commands = (const Command *const[]){&discover_command, &run_command, &backfill_command,
                                         &sources_command, &gate_command, &watchdog_command,
                                         &errand_command, NULL},
    .shared_options = (const Option[]){{"help", NULL, "print this help"}, {0}},
};
