#include "cli/records.h"

#include "cli/client.h"
#include "common/console/table.h"
#include "common/csv.h"
#include "common/memory.h"

static void print_csv(const json_t *records, const char *const *keys)
{
    AUTO(buffer_free) Buffer out = {0};
    for (const char *const *key = keys; *key; key++)
        buffer_format(&out, "%s%c", *key, key[1] ? ',' : '\n');
    size_t index;
    const json_t *record;
    json_array_foreach (records, index, record) {
        for (const char *const *key = keys; *key; key++) {
            if (json_get_text(record, *key))
                csv_write_text(&out, json_get_text(record, *key));
            else
                csv_write_figure(&out, json_get_figure(record, *key));
            buffer_add(&out, key[1] ? "," : "\n");
        }
    }
    fwrite(out.data, 1, out.length, stdout);
}

static void print_table(const json_t *records, const char *const *keys)
{
    AUTO(buffer_free) Buffer align = {0};
    for (const char *const *key = keys; *key; key++)
        buffer_add(&align, json_get_text(json_array_get(records, 0), *key) ? "w" : "r");
    AUTO(table_free) Table table = {.align = align.data};
    table_add(&table, keys, align.length);
    AUTO_FREE Phrase *figures = NEW(Phrase, align.length);
    AUTO_FREE const char **cells = NEW(const char *, align.length);
    size_t index;
    const json_t *record;
    json_array_foreach (records, index, record) {
        for (size_t i = 0; keys[i]; i++) {
            const char *text = json_get_text(record, keys[i]);
            figures[i] = figure_cell(record, keys[i]);
            cells[i] = text ? text : figures[i].text;
        }
        table_add(&table, cells, align.length);
    }
    table_print(&table, stdout);
}

void records_print(const Arguments *arguments, const json_t *records, const char *const *keys)
{
    if (printed_as_json(arguments, records))
        return;
    if (argument(arguments, "csv"))
        print_csv(records, keys);
    else
        print_table(records, keys);
}
