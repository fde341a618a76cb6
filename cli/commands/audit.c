#include "cli/client.h"
#include "cli/commands/commands.h"
#include "cli/plan_id.h"
#include "common/console/table.h"
#include "common/http.h"
#include "common/memory.h"

static bool run(const Arguments *arguments, Error *error)
{
    const char *id = arguments->operand_count ? arguments->operands[0] : NULL;
    AUTO(buffer_free) Buffer path = {0};
    buffer_add(&path, "audit");
    url_add_parameter(&path, "plan", id);
    url_add_parameter(&path, "last", argument(arguments, "last"));
    AUTO_JSON json_t *entries =
        !id || plan_id_check(id, error) ? client_get(arguments, path.data, error) : NULL;
    if (!entries || printed_as_json(arguments, entries))
        return entries;
    AUTO(table_free) Table table = {.align = "llww"};
    TABLE_ROW(&table, "When", "Who", "What", "Why");
    size_t index;
    const json_t *entry;
    json_array_foreach (entries, index, entry)
        TABLE_ROW(&table, json_get_text(entry, "time"), json_get_text(entry, "who"),
                  json_get_text(entry, "what"), json_get_text(entry, "why"));
    if (json_array_size(entries))
        table_print(&table, stdout);
    else
        puts("Nothing is recorded.");
    return true;
}

const Command audit_command = {
    .name = "audit",
    .operands = "[ID]",
    .most_operands = 1,
    .summary = "list who did what, when and why",
    .details = "Prints the end of the audit log, oldest first: all of it, or one plan's part.",
    .examples = "headroom audit\nheadroom audit 7 --last 1000 --json",
    .options = (const Option[]){{"last", "N", "how many entries (default: 100)"}, {0}},
    .run = run,
};
