#include "server/store/export.h"

#include "common/memory.h"

/* What an agent should do has its key for Triage in it. A digest lets a secret be guessed. */
const ExportedTable exported_tables[] = {
    {"sites", "id", 10, ""},
    {"series", "id", 5000, ""},
    {"peaks", "series", 1, ""},
    {"retention", NULL, 0, "place"},
    {"models", NULL, 0, "only_row"},
    {"plans", "id", 10, ""},
    {"actions", "plan", 10, ""},
    {"placements", "id", 5000, ""},
    {"acquired_pools", NULL, 0, ""},
    {"agents", NULL, 0, "token_digest,desired"},
    {"tokens", NULL, 0, "digest"},
    {"automation", NULL, 0, "only_row,peer_secret"},
    {"verdicts", NULL, 0, ""},
    {"surges", NULL, 0, ""},
    {"control_events", "id", 5000, ""},
    {"receivers", NULL, 0, "digest"},
    {"notices", NULL, 0, "receiver"},
    {"outbox", "id", 1000, "receiver"},
    {"audit", "id", 5000, ""},
    {0},
};

bool export_table_page(Db *db, const ExportedTable *table, int64_t *after, Buffer *lines,
                       Error *error)
{
    AUTO(buffer_free) Buffer sql = {0};
    buffer_format(&sql,
                  "BEGIN READ ONLY; SET LOCAL TIME ZONE 'UTC';"
                  "SELECT to_jsonb(t) - '{%s}'::text[], %s FROM %s t",
                  table->secrets, table->key ? table->key : "0", table->name);
    if (table->key)
        buffer_format(&sql,
                      " WHERE %s IN (SELECT DISTINCT %s FROM %s WHERE %s > %s ORDER BY 1 LIMIT %d)",
                      table->key, table->key, table->name, table->key, integer_text(*after).text,
                      table->keys_in_a_page);
    buffer_add(&sql, text_equal(table->key, "plan") ? " ORDER BY plan, number" : " ORDER BY 2, 1");
    AUTO_ROWS PGresult *rows = db_query(db, sql.data, NULL, 0, error);
    *after = 0;
    for (int row = 0; rows && row < PQntuples(rows); row++) {
        buffer_format(lines, "%s\n", PQgetvalue(rows, row, 0));
        *after = rows_integer(rows, row, 1);
    }
    return rows != NULL;
}
