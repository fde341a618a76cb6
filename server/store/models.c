#include "server/store/models.h"

#include "common/memory.h"

bool load_models(Db *db, int64_t least, int64_t most, Models *models, bool *found, Error *error)
{
    AUTO_JSON json_t *json = rows_take_json(
        DB_QUERY(db, error, "SELECT body FROM models WHERE revision BETWEEN $1 AND $2",
                 integer_text(least).text, integer_text(most).text),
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
