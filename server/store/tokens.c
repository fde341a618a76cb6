#include "server/store/tokens.h"

#include "common/memory.h"

const char *const role_names[ROLE_END] = {[ROLE_ANYONE] = "anyone",
                                          [ROLE_AGENT] = "agent",
                                          [ROLE_VIEWER] = "viewer",
                                          [ROLE_OPERATOR] = "operator",
                                          [ROLE_ADMIN] = "admin"};

Role role_named(const char *name)
{
    for (Role role = ROLE_VIEWER; role < ROLE_END; role++)
        if (text_equal(name, role_names[role]))
            return role;
    return 0;
}

bool tokens_add(Db *db, const char *name, Role role, const char *digest, bool *added, Error *error)
{
    AUTO_ROWS PGresult *rows = DB_QUERY(
        db, error,
        "INSERT INTO tokens (name, role, digest) VALUES ($1, $2, $3) ON CONFLICT (name) DO UPDATE"
        "    SET role = $2, digest = $3, created = now(), revoked = NULL WHERE tokens.digest IS "
        "NULL",
        name, role_names[role], digest);
    *added = rows && rows_affected(rows) > 0;
    return rows != NULL;
}

bool tokens_revoke(Db *db, const char *name, bool *found, Error *error)
{
    AUTO_ROWS PGresult *rows = DB_QUERY(
        db, error,
        "UPDATE tokens SET digest = NULL, revoked = coalesce(revoked, now()) WHERE name = $1",
        name);
    *found = rows && rows_affected(rows) > 0;
    return rows != NULL;
}

json_t *tokens_list(Db *db, Error *error)
{
    /* clang-format off */
    static const char sql[] =
        "SELECT coalesce(json_agg(json_strip_nulls(json_build_object('name', name, 'role', role,"
        "    'created', " SQL_TIME("created") ", 'revoked', " SQL_TIME("revoked") "))"
        "    ORDER BY name), '[]') FROM tokens";
    /* clang-format on */
    return rows_take_json(db_query(db, sql, NULL, 0, error), error);
}

bool tokens_identify(Db *db, const char *digest, char **name, Role *role, Error *error)
{
    AUTO_ROWS PGresult *rows =
        DB_QUERY(db, error, "SELECT name, role FROM tokens WHERE digest = $1", digest);
    *name = rows && PQntuples(rows) ? copy_text(PQgetvalue(rows, 0, 0)) : NULL;
    *role = *name ? role_named(PQgetvalue(rows, 0, 1)) : ROLE_ANYONE;
    return rows != NULL;
}

bool sessions_add(Db *db, const char *digest, const char *token_digest, Error *error)
{
    return DB_RUN(db, error,
                  "WITH swept AS (DELETE FROM sessions WHERE expires < now())"
                  "INSERT INTO sessions VALUES ($1, $2, now() + $3 * interval '1 second')",
                  digest, token_digest, integer_text(SESSION_LENGTH).text);
}

bool sessions_remove(Db *db, const char *digest, Error *error)
{
    return DB_RUN(db, error, "DELETE FROM sessions WHERE digest = $1", digest);
}

bool sessions_find(Db *db, const char *digest, char **token_digest, Error *error)
{
    AUTO_ROWS PGresult *rows =
        DB_QUERY(db, error,
                 "SELECT token_digest FROM sessions WHERE digest = $1 AND expires > now()", digest);
    *token_digest = rows && PQntuples(rows) ? copy_text(PQgetvalue(rows, 0, 0)) : NULL;
    return rows != NULL;
}
