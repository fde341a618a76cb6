#include "server/store/roll.h"

/* The first halves of the locks: "life" and "sess" in ASCII. */
#define LIFELINE "x'6c696665'::int"
#define SESSION "x'73657373'::int"
#define ROLL SQL_ADVISORY_LOCKS " AND classid IN (" LIFELINE ", " SESSION ")"

#define CHANNEL "headroom_desired"

bool lineage_load(Db *db, Lineage *lineage, Error *error)
{
    static const char sql[] =
        "SELECT system_identifier, ('x' || left(pg_walfile_name(pg_current_wal_lsn()), 8))"
        "    ::bit(32)::bigint FROM pg_control_system()";
    AUTO_ROWS PGresult *rows = db_query(db, sql, NULL, 0, error);
    if (rows)
        *lineage = (Lineage){phrase("%s", PQgetvalue(rows, 0, 0)), rows_integer(rows, 0, 1)};
    return rows != NULL;
}

bool roll_enter(Db *db, int64_t *number, Error *error)
{
    static const char sql[] =
        "LISTEN " CHANNEL "; WITH drawn AS (SELECT (1 + random() * 2e9)::int AS number)"
        "SELECT number FROM drawn WHERE pg_try_advisory_lock(" LIFELINE ", number)";
    AUTO_ROWS PGresult *rows = db_query(db, sql, NULL, 0, error);
    *number = rows && PQntuples(rows) ? rows_integer(rows, 0, 0) : 0;
    return *number || (rows && fail(error, "another server has drawn the same number"));
}

/* The keepalives end a session whose own connection was lost on the way, unnoticed. */
bool roll_join(Db *db, int64_t number, Error *error)
{
    static const char sql[] = "SELECT pg_advisory_lock_shared(" SESSION ", $1::int),"
                              "    set_config('tcp_keepalives_idle', '4', false),"
                              "    set_config('tcp_keepalives_interval', '1', false),"
                              "    set_config('tcp_keepalives_count', '4', false)"
                              "FROM " ROLL " AND classid = " LIFELINE " AND objid = $1::int";
    AUTO_ROWS PGresult *rows = DB_QUERY(db, error, sql, integer_text(number).text);
    return rows && (PQntuples(rows) ||
                    fail(error, "cannot reach the database: the server is connecting anew"));
}

json_t *roll_call(Db *db, int64_t own_number, Error *error)
{
    static const char sql[] =
        "SELECT coalesce(json_object_agg(objid, pulse), '{}') FROM ("
        "    SELECT objid, CASE WHEN bool_or(classid = " LIFELINE ")"
        "        THEN to_json(max(state_change) FILTER (WHERE classid = " LIFELINE "))"
        "        ELSE 'false' END AS pulse"
        "    FROM (SELECT * FROM " ROLL " AND objid <> $1::int) held"
        "    LEFT JOIN pg_stat_get_activity(NULL) USING (pid) GROUP BY objid) others";
    return rows_take_json(DB_QUERY(db, error, sql, integer_text(own_number).text), error);
}

bool roll_strike(Db *db, const char *number, Error *error)
{
    return DB_RUN(db, error, "SELECT pg_terminate_backend(pid) FROM " ROLL " AND objid = $1::int",
                  number);
}

bool news_send(Db *db, Error *error)
{
    return db_run(db, "NOTIFY " CHANNEL, error);
}

bool news_take(Db *db)
{
    bool any = false;
    PQconsumeInput(db->connection);
    for (PGnotify *news; (news = PQnotifies(db->connection)); PQfreemem(news))
        any = true;
    return any;
}
