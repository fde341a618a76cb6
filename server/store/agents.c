#include "server/store/agents.h"

#include "common/memory.h"
#include "server/store/parsed_reports.h"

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

enum { ROW_AGENT, ROW_STAMP, ROW_NEW_REPORT };

static json_t *agent_in_row(const PGresult *rows, int row, const json_t *known, Error *error)
{
    AUTO_JSON json_t *agent = json_parse(PQgetvalue(rows, row, ROW_AGENT),
                                         (size_t)PQgetlength(rows, row, ROW_AGENT), error);
    const char *name = json_get_text(agent, "name");
    if (!agent)
        return NULL;
    json_t *report = PQgetisnull(rows, row, ROW_STAMP) ? json_null()
                     : PQgetisnull(rows, row, ROW_NEW_REPORT)
                         ? json_incref(json_array_get(json_object_get(known, name), 1))
                         : parsed_reports_add(name, PQgetvalue(rows, row, ROW_STAMP),
                                              PQgetvalue(rows, row, ROW_NEW_REPORT), error);
    return json_object_set_new(agent, "report", report) == 0 ? json_incref(agent) : NULL;
}

json_t *agents_list(Db *db, Error *error)
{
    /* clang-format off */
    static const char sql[] =
        "SELECT json_build_object('name', name,"
        "    'live', " SQL_AGENT_IS_LIVE " IS TRUE, 'revoked', token_digest IS NULL,"
        "    'enrolled', " SQL_TIME("enrolled") ", 'seen', " SQL_TIME("seen") ", 'report', NULL,"
        "    'workloads', workloads), CASE WHEN report IS NOT NULL THEN stamp END,"
        "    CASE WHEN $1::jsonb ->> name IS DISTINCT FROM stamp THEN report END"
        " FROM (SELECT *, concat(xmin, ' ', seen) AS stamp FROM agents) stamped ORDER BY name";
    /* clang-format on */
    AUTO_JSON json_t *known = parsed_reports_known();
    AUTO_FREE char *stamps = parsed_reports_stamps(known);
    AUTO_ROWS PGresult *rows = DB_QUERY(db, error, sql, stamps);
    AUTO_JSON json_t *agents = rows ? json_array() : NULL;
    for (int row = 0; rows && row < PQntuples(rows); row++) {
        if (json_array_append_new(agents, agent_in_row(rows, row, known, error)) != 0) {
            error->kind = ERROR_FAILED;
            return NULL;
        }
    }
    return json_incref(agents);
}

bool agents_put_desired(Db *db, const json_t *states, bool *changed, Error *error)
{
    AUTO_FREE char *text = json_dumps(states, JSON_COMPACT);
    AUTO_ROWS PGresult *rows =
        DB_QUERY(db, error,
                 "UPDATE agents SET desired = value, version = version + 1"
                 "    FROM json_each_text($1) WHERE name = key AND desired <> value",
                 text);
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
