#include "server/store/models.h"

#include "common/memory.h"

bool load_models(Db *db, int64_t revision, Models *models, bool *found, Error *error)
{
    AUTO_JSON json_t *json = rows_take_json(
        DB_QUERY(db, error,
                 "SELECT body FROM models, inputs WHERE $1::bigint IN (models.revision, -2)"
                 "    OR $1 = -1 AND models.revision = inputs.revision",
                 integer_text(revision).text),
        error);
    *found = json_is_object(json) && models_from_json(json, models, &(Error){0});
    return json != NULL;
}

bool store_models(Db *db, int64_t revision, const Models *models, Error *error)
{
    AUTO_JSON json_t *json = models_to_json(models);
    AUTO_FREE char *text = json_dumps(json, JSON_COMPACT);
    return DB_RUN(db, error,
                  "INSERT INTO models (revision, body) VALUES ($1, $2) ON CONFLICT (only_row)"
                  "    DO UPDATE SET revision = $1, body = $2, learned = now()"
                  "    WHERE models.revision <= $1",
                  integer_text(revision).text, text);
}

bool models_are_current(Db *db, bool *current, Error *error)
{
    AUTO_ROWS PGresult *rows =
        db_query(db, "SELECT FROM models JOIN inputs USING (revision)", NULL, 0, error);
    *current = rows && PQntuples(rows) > 0;
    return rows != NULL;
}

bool models_stamp(Db *db, int64_t *stamp, Error *error)
{
    AUTO_ROWS PGresult *rows =
        db_query(db, "SELECT coalesce(max(revision) + 1, 0) FROM models", NULL, 0, error);
    *stamp = rows ? rows_integer(rows, 0, 0) : 0;
    return rows != NULL;
}
