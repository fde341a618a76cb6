#include "server/store/imports.h"

#include "common/memory.h"

bool imports_begin(Db *db, int64_t *id, Error *error)
{
    AUTO_ROWS PGresult *rows =
        db_query(db,
                 "DELETE FROM imports WHERE touched < now() - interval '1 day';"
                 "INSERT INTO imports DEFAULT VALUES RETURNING id",
                 NULL, 0, error);
    *id = rows ? rows_integer(rows, 0, 0) : 0;
    return rows != NULL;
}

bool imports_hold(Db *db, int64_t id, bool *found, Error *error)
{
    AUTO_ROWS PGresult *rows = DB_QUERY(
        db, error, "UPDATE imports SET touched = now() WHERE id = $1", integer_text(id).text);
    *found = rows && rows_affected(rows);
    return rows != NULL;
}

bool imports_add_part(Db *db, int64_t id, int64_t number, const char *text, Error *error)
{
    return DB_RUN(db, error,
                  "INSERT INTO import_parts VALUES ($1, $2, $3)"
                  "    ON CONFLICT (import, number) DO UPDATE SET body = excluded.body",
                  integer_text(id).text, integer_text(number).text, text);
}

bool imports_check_parts(Db *db, int64_t id, int64_t count, Error *error)
{
    AUTO_ROWS PGresult *rows =
        DB_QUERY(db, error,
                 "SELECT count(*), count(*) FILTER (WHERE number BETWEEN 1 AND $2)"
                 "    FROM import_parts WHERE import = $1",
                 integer_text(id).text, integer_text(count).text);
    if (!rows || (rows_integer(rows, 0, 0) == count && rows_integer(rows, 0, 1) == count))
        return rows != NULL;
    error_set(error, ERROR_BAD_INPUT, "the import's parts are not those from 1 to %s",
              integer_text(count).text);
    return hint(error, "nothing was stored; if the database restarted, import it again");
}

bool imports_load_part(Db *db, int64_t id, int64_t number, char **text, Error *error)
{
    AUTO_ROWS PGresult *rows =
        DB_QUERY(db, error, "SELECT body FROM import_parts WHERE (import, number) = ($1, $2)",
                 integer_text(id).text, integer_text(number).text);
    if (rows)
        *text = copy_text(PQntuples(rows) ? PQgetvalue(rows, 0, 0) : "");
    return rows != NULL;
}

bool imports_drop(Db *db, int64_t id, Error *error)
{
    return DB_RUN(db, error, "DELETE FROM imports WHERE id = $1", integer_text(id).text);
}
