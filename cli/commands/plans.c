#include "cli/client.h"
#include "cli/commands/commands.h"
#include "common/console/table.h"
#include "common/memory.h"
#include "common/units.h"

static Phrase window_cell(const json_t *plan)
{
    Time start = json_get_time(plan, "start"), end = json_get_time(plan, "end");
    if (start == NO_TIME || end == NO_TIME)
        return phrase("-");
    return phrase("%s from %s", duration_phrase((double)(end - start)).text,
                  date_phrase(start).text);
}

static bool run(const Arguments *arguments, Error *error)
{
    AUTO_JSON json_t *plans = client_get(arguments, "plans", error);
    if (!plans || printed_as_json(arguments, plans))
        return plans;
    if (!json_array_size(plans)) {
        puts("There are no plans yet. Make one with: headroom plan");
        return true;
    }
    AUTO(table_free) Table table = {.align = "rlllrrrr"};
    TABLE_ROW(&table, "ID", "State", "Made (UTC)", "Window", "Actions", "Lost without", "Lost with",
              "Spent");
    size_t index;
    const json_t *plan;
    json_array_foreach (plans, index, plan) {
        const json_t *predicted = json_object_get(plan, "predicted");
        bool stale = json_get_flag(plan, "stale");
        TABLE_ROW(&table, json_get_text(plan, "id"),
                  phrase("%s%s", json_get_text(plan, "state"), stale ? ", stale" : "").text,
                  moment_phrase(json_get_time(plan, "created")).text, window_cell(plan).text,
                  figure_cell(plan, "action_count").text,
                  figure_cell(predicted, "loss_without_action").text,
                  figure_cell(predicted, "loss").text, figure_cell(predicted, "spend").text);
    }
    table_print(&table, stdout);
    return true;
}

const Command plans_command = {
    .name = "plans",
    .operands = "",
    .summary = "list the server's plans",
    .details = "Lists plans, newest first, with the utility lost without and with each. A stale\n"
               "plan was made for an earlier site, or its window has run out.",
    .examples = "headroom plans\nheadroom plans --json",
    .run = run,
};
