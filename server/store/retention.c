#include "server/store/retention.h"

#include "server/store/audit.h"

json_t *retention_periods(Db *db, Error *error)
{
    static const char sql[] =
        "SELECT json_object_agg(tier, keep_seconds ORDER BY place) FROM retention";
    return rows_take_json(db_query(db, sql, NULL, 0, error), error);
}

/* A partition that has both agents' and imported samples counts in the size of each. */
json_t *retention_overview(Db *db, Error *error)
{
    /* clang-format off */
    static const char sql[] =
        "SELECT json_build_object('tiers', (SELECT json_agg(json_build_object('tier', tier,"
        "        'keep_seconds', keep_seconds, 'bytes', bytes, 'partitions', partitions,"
        "        'first', " SQL_TIME("first") ") ORDER BY place)"
        "    FROM retention, LATERAL (SELECT count(*) AS partitions, min(start) AS first,"
        "        coalesce(sum(pg_total_relation_size(to_regclass(partition))), 0) AS bytes"
        "        FROM stocks WHERE stocks.tier = retention.tier AND NOT is_dropped) held),"
        "    'waiting_series', count(*), 'waiting_since', " SQL_TIME("min(unrolled_from)") ")"
        "FROM series WHERE unrolled_from < now() - interval '15 minutes'";
    /* clang-format on */
    return rows_take_json(db_query(db, sql, NULL, 0, error), error);
}

bool retention_set(Db *db, const char *tier, Time seconds, Error *error)
{
    return db_run(db, "SELECT FROM retention ORDER BY place FOR NO KEY UPDATE", error) &&
           DB_RUN(db, error,
                  "UPDATE retention SET keep_seconds = nullif($2::bigint, 0) WHERE tier = $1", tier,
                  integer_text(seconds).text);
}

bool retention_check(Db *db, Error *error)
{
    AUTO_ROWS PGresult *rows = db_query(
        db,
        "SELECT coarse.tier, fine.tier FROM retention fine, retention coarse"
        "    WHERE (fine.tier, coarse.tier) IN (('raw', 'five_minute'), ('five_minute', 'hourly'))"
        "    AND coarse.keep_seconds < coalesce(fine.keep_seconds, 'infinity'::float8)",
        NULL, 0, error);
    if (!rows || !PQntuples(rows))
        return rows != NULL;
    error_set(error, ERROR_BAD_INPUT, "%s rows must be kept at least as long as %s ones",
              PQgetvalue(rows, 0, 0), PQgetvalue(rows, 0, 1));
    return hint(error, "\"headroom retention\" says how long each is kept");
}

bool retention_enforce(Db *db, bool *dropped, Error *error)
{
    AUTO_ROWS PGresult *rows = db_query(
        db,
        "BEGIN ISOLATION LEVEL READ COMMITTED;"
        "SELECT tier, " SQL_TIME("start") ", " SQL_TIME("until") " FROM drop_expired_stock()",
        NULL, 0, error);
    *dropped = rows && PQntuples(rows);
    return rows &&
           (!*dropped ||
            audit_add(db, (Actor){THE_SERVER, "their time under \"headroom retention\" is up"}, 0,
                      error, "dropped the %s rows from %.10s until %.10s", PQgetvalue(rows, 0, 0),
                      PQgetvalue(rows, 0, 1), PQgetvalue(rows, 0, 2))) &&
           db_run(db, "COMMIT", error);
}
