/* All that is stored but the samples and the secrets, as a line of JSON for each row. */
#pragma once

#include "server/store/db.h"

typedef struct {
    const char *name;
    const char *key;     /* a whole number that pages go by; NULL for a table that stays small */
    int keys_in_a_page;  /* few where rows are large */
    const char *secrets; /* the columns to leave out, with commas between */
} ExportedTable;

extern const ExportedTable exported_tables[]; /* ends with {0} */

/* The rows whose key is over `*after`, which becomes the last of them; or 0 after the end. */
bool export_table_page(Db *db, const ExportedTable *table, int64_t *after, Buffer *lines,
                       Error *error);
