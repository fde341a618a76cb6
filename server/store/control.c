#include "server/store/control.h"

#include "common/memory.h"
#include "server/store/waiting.h"

#define EVENTS_KEPT "100000"

bool control_begin(Db *db, Error *error)
{
    return db_run(db, "BEGIN; SET LOCAL synchronous_commit = off", error);
}

static char *dumped(const json_t *json)
{
    return json_dumps(json, JSON_COMPACT | JSON_REAL_PRECISION(15));
}

bool verdicts_put(Db *db, const char *pool, const json_t *body, const json_t *orders, Time lasts,
                  Error *error)
{
    AUTO_FREE char *body_text = dumped(body);
    AUTO_FREE char *orders_text = dumped(orders);
    return DB_RUN(
        db, error,
        "INSERT INTO verdicts VALUES ($1, now(), now() + make_interval(secs => $2), $3, $4)"
        "    ON CONFLICT (pool) DO UPDATE SET decided = now(), lapses = excluded.lapses,"
        "    body = $3, orders = $4",
        pool, integer_text(lasts).text, body_text, orders_text);
}

#define BY_POOL(column)                                                                            \
    "SELECT coalesce(json_object_agg(pool, " column "), '{}') FROM verdicts WHERE lapses > now()"

json_t *verdicts_load(Db *db, Error *error)
{
    return rows_take_json(db_query(db, BY_POOL("body"), NULL, 0, error), error);
}

json_t *verdicts_load_orders(Db *db, Error *error)
{
    return rows_take_json(db_query(db, BY_POOL("orders"), NULL, 0, error), error);
}

bool verdicts_each(Db *db, VerdictVisit *visit, void *context, Error *error)
{
    AUTO_ROWS PGresult *rows =
        db_query(db, "SELECT pool, body FROM verdicts WHERE lapses > now()", NULL, 0, error);
    for (int row = 0; rows && row < PQntuples(rows); row++) {
        AUTO_JSON json_t *verdict =
            json_parse(PQgetvalue(rows, row, 1), (size_t)PQgetlength(rows, row, 1), error);
        if (!verdict) {
            error->kind = ERROR_FAILED;
            return false;
        }
        visit(context, PQgetvalue(rows, row, 0), verdict);
    }
    return rows != NULL;
}

void events_add(json_t *events, const char *pool, const char *workload, const char *what,
                const char *why)
{
    json_array_append_new(events, json_pack("{s:s, s:s*, s:s, s:s*}", "pool", pool, "workload",
                                            workload, "what", what, "why", why));
}

bool events_store(Db *db, const json_t *events, Error *error)
{
    AUTO_FREE char *text = json_array_size(events) ? dumped(events) : NULL;
    return !text ||
           DB_RUN(
               db, error,
               "WITH added AS (INSERT INTO control_events (pool, workload, what, why)"
               "    SELECT * FROM json_to_recordset($1) AS (pool text, workload text,"
               "    what text, why text) RETURNING id)"
               "DELETE FROM control_events WHERE id <= (SELECT max(id) FROM added) - " EVENTS_KEPT,
               text);
}

json_t *events_list(Db *db, const char *workload, int64_t most, Error *error)
{
    /* clang-format off */
    static const char sql[] =
        "SELECT coalesce(json_agg(json_strip_nulls(json_build_object('time', " SQL_TIME("time") ","
        "    'pool', pool, 'workload', workload, 'what', what, 'why', why)) ORDER BY id), '[]')"
        "    FROM (SELECT * FROM control_events WHERE $1::text IS NULL OR workload = $1"
        "        ORDER BY id DESC LIMIT $2) latest";
    /* clang-format on */
    return rows_take_json(DB_QUERY(db, error, sql, workload, integer_text(most).text), error);
}

json_t *surges_load(Db *db, Error *error)
{
    static const char sql[] =
        "SELECT coalesce(json_object_agg(pool, json_build_object('body', s.body, 'plan', s.plan,"
        "    'plan_state', state, 'plan_is_stale', NOT " SQL_PLAN_IS_CURRENT ")), '{}')"
        "    FROM surges s LEFT JOIN plans ON id = s.plan";
    return rows_take_json(db_query(db, sql, NULL, 0, error), error);
}

bool surges_put(Db *db, const char *pool, const json_t *body, int64_t plan, Error *error)
{
    if (json_is_null(body))
        return DB_RUN(db, error, "DELETE FROM surges WHERE pool = $1", pool);
    AUTO_FREE char *text = dumped(body);
    return DB_RUN(db, error,
                  "INSERT INTO surges VALUES ($1, $2, $3) ON CONFLICT (pool) DO UPDATE SET body = "
                  "$2, plan = $3",
                  pool, text, plan ? integer_text(plan).text : NULL);
}
