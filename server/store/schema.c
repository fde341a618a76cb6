#include "server/store/schema.h"

/* The lock, whose number is "headroom" in ASCII, makes servers that start together take turns. */
static const char begin[] =
    "BEGIN;"
    "SELECT pg_advisory_xact_lock(x'68656164726f6f6d'::bigint);"
    "CREATE TABLE IF NOT EXISTS schema_migrations (version integer PRIMARY KEY,"
    "    file text NOT NULL, applied timestamptz NOT NULL DEFAULT now());"
    "SELECT coalesce(max(version), 0) FROM schema_migrations";

static bool upgrade(Db *db, const Migration *steps, size_t count, Error *error)
{
    AUTO_ROWS PGresult *rows = db_query(db, begin, NULL, 0, error);
    if (!rows)
        return false;
    size_t version = (size_t)rows_integer(rows, 0, 0);
    if (version > count) {
        error_set(error, ERROR_FAILED,
                  "the database has schema %zu, which is newer than this headroomd's %zu", version,
                  count);
        return hint(error, "run the Headroom that last used it, or a later one");
    }
    for (; version < count; version++)
        if (!db_run(db, steps[version].sql, error) ||
            !DB_RUN(db, error, "INSERT INTO schema_migrations (version, file) VALUES ($1, $2)",
                    integer_text((int64_t)version + 1).text, steps[version].file))
            return error_at(error, "schema/%s", steps[version].file);
    return db_run(db, "COMMIT", error);
}

bool schema_upgrade(Db *db, const Migration *steps, size_t count, Error *error)
{
    const char *encoding = PQparameterStatus(db->connection, "server_encoding");
    if (!text_equal(encoding, "UTF8") && !text_equal(encoding, "SQL_ASCII")) {
        error_set(error, ERROR_FAILED, "the database is in %s, which cannot hold every name",
                  encoding);
        return hint(error, "create one with: createdb --encoding UTF8 --template template0 NAME");
    }
    bool done = upgrade(db, steps, count, error);
    db_tidy(db);
    return done;
}
