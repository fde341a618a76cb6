#include "server/store/agents.h"

#include "common/memory.h"

/* A host that is shut out must not go on speaking to the others. */
#define NEW_PEER_SECRET "WITH renewed AS (UPDATE automation SET peer_secret = DEFAULT"

json_t *agents_enroll(Db *db, const char *name, const char *token_digest, const json_t *workloads,
                      Error *error)
{
    AUTO_FREE char *patterns = workloads ? json_dumps(workloads, JSON_COMPACT) : NULL;
    return rows_take_json(
        DB_QUERY(db, error,
                 NEW_PEER_SECRET
                 " WHERE EXISTS (SELECT FROM agents WHERE name = $1))"
                 "INSERT INTO agents (name, token_digest, workloads) VALUES ($1, $2, $3)"
                 "    ON CONFLICT (name) DO UPDATE SET token_digest = $2, enrolled = now(),"
                 "    workloads = coalesce($3, agents.workloads) RETURNING workloads",
                 name, token_digest, patterns),
        error);
}

bool agents_revoke(Db *db, const char *name, bool *found, Error *error)
{
    AUTO_ROWS PGresult *rows = DB_QUERY(
        db, error,
        NEW_PEER_SECRET
        ")"
        "UPDATE agents SET token_digest = NULL, seen = NULL, report = NULL WHERE name = $1",
        name);
    *found = rows && rows_affected(rows) > 0;
    return rows != NULL;
}

bool agents_identify(Db *db, const char *token_digest, char **name, Error *error)
{
    AUTO_ROWS PGresult *rows =
        DB_QUERY(db, error, "SELECT name FROM agents WHERE token_digest = $1", token_digest);
    *name = rows && PQntuples(rows) ? copy_text(PQgetvalue(rows, 0, 0)) : NULL;
    return rows != NULL;
}

/* A server that was paused may bring an older one. After a reboot, all seem so for a moment. */
bool agents_take_report(Db *db, const char *name, const char *report, Error *error)
{
    return DB_RUN(
        db, error,
        "UPDATE agents SET seen = now(), report = $2 WHERE name = $1 AND (" SQL_AGENT_IS_LIVE
        "    AND (report -> 'uptime')::jsonb > ($2::json -> 'uptime')::jsonb) IS NOT TRUE",
        name, report);
}

json_t *agents_list(Db *db, Error *error)
{
    /* clang-format off */
    static const char sql[] =
        "SELECT coalesce(json_agg(json_build_object('name', name,"
        "    'live', " SQL_AGENT_IS_LIVE " IS TRUE, 'revoked', token_digest IS NULL,"
        "    'enrolled', " SQL_TIME("enrolled") ", 'seen', " SQL_TIME("seen") ", 'report', report,"
        "    'workloads', workloads)"
        "    ORDER BY name), '[]') FROM agents";
    /* clang-format on */
    return rows_take_json(db_query(db, sql, NULL, 0, error), error);
}

bool agents_put_desired(Db *db, const char *name, const json_t *desired, bool *changed,
                        Error *error)
{
    AUTO_FREE char *text = json_dumps(desired, JSON_COMPACT);
    AUTO_ROWS PGresult *rows = DB_QUERY(
        db, error,
        "UPDATE agents SET desired = $2, version = version + 1 WHERE name = $1 AND desired <> $2",
        name, text);
    *changed |= rows && rows_affected(rows) > 0;
    return rows != NULL;
}

json_t *agents_get_desired(Db *db, const char *name, Error *error)
{
    return rows_take_json(DB_QUERY(db, error,
                                   "SELECT desired::jsonb || jsonb_build_object('version', version,"
                                   "    'now', round(extract(epoch FROM now())::numeric, 3))"
                                   "    FROM agents WHERE name = $1 AND desired <> ''",
                                   name),
                          error);
}
