#include "server/store/outbox.h"

#include "common/memory.h"

bool receivers_renew(Db *db, const char *receiver, const char *label, Error *error)
{
    return DB_RUN(db, error,
                  "INSERT INTO receivers (digest, label) VALUES ($1, $2)"
                  "    ON CONFLICT (digest) DO UPDATE SET label = $2, seen = now()",
                  receiver, label) &&
           db_run(db, "DELETE FROM receivers WHERE seen < now() - interval '30 days'", error);
}

json_t *receivers_list(Db *db, Error *error)
{
    static const char sql[] =
        "SELECT coalesce(json_agg(json_build_object('receiver', label, 'backlog', backlog,"
        "    'oldest_seconds', floor(extract(epoch FROM now() - oldest)), 'delivered', delivered,"
        "    'abandoned', abandoned) ORDER BY label), '[]')"
        "FROM receivers, LATERAL (SELECT count(*) AS backlog, min(created) AS oldest"
        "    FROM outbox WHERE receiver = digest) queue WHERE seen > now() - interval '5 minutes'";
    return rows_take_json(db_query(db, sql, NULL, 0, error), error);
}

#define GIVEN "WITH given AS (SELECT * FROM json_each($3) WITH ORDINALITY),"
#define QUEUE_CHANGED                                                                              \
    "INSERT INTO outbox (receiver, body) SELECT $1, value FROM given JOIN changed ON subject = "   \
    "key"                                                                                          \
    "    WHERE json_typeof(value) <> 'null' ORDER BY ordinality"

static bool change_notices(Db *db, const char *sql, const char *receiver, const char *event,
                           const json_t *bodies, Error *error)
{
    AUTO_FREE char *text = json_dumps(bodies, JSON_COMPACT);
    return !json_object_size(bodies) || DB_RUN(db, error, sql, receiver, event, text);
}

bool notices_open(Db *db, const char *receiver, const char *event, const json_t *bodies,
                  Error *error)
{
    static const char sql[] = GIVEN "changed AS (INSERT INTO notices SELECT $1, $2, key FROM given"
                                    "    ON CONFLICT DO NOTHING RETURNING subject)" QUEUE_CHANGED;
    return change_notices(db, sql, receiver, event, bodies, error);
}

bool notices_close(Db *db, const char *receiver, const char *event, const json_t *bodies,
                   Error *error)
{
    static const char sql[] = GIVEN
        "changed AS (DELETE FROM notices USING given"
        "    WHERE (receiver, event, subject) = ($1, $2, key) RETURNING subject)" QUEUE_CHANGED;
    return change_notices(db, sql, receiver, event, bodies, error);
}

json_t *notices_list(Db *db, const char *event, Error *error)
{
    static const char sql[] =
        "SELECT coalesce(jsonb_object_agg(subject, true), '{}') FROM notices WHERE event = $1";
    return rows_take_json(DB_QUERY(db, error, sql, event), error);
}

/* The lock, whose first half is "hook" in ASCII, is this connection's until that is lost. */
json_t *outbox_next(Db *db, const char *receiver, Error *error)
{
    /* clang-format off */
    static const char sql[] =
        "SELECT json_build_object('id', id, 'key', key, 'time', " SQL_TIME("created") ","
        "    'age', extract(epoch FROM now() - created), 'attempts', attempts,"
        "    'refusals', refusals, 'body', body)"
        "FROM (SELECT * FROM outbox WHERE receiver = $1 ORDER BY id LIMIT 1) oldest"
        "    WHERE due <= now()";
    /* clang-format on */
    AUTO_ROWS PGresult *claim = DB_QUERY(
        db, error, "SELECT pg_try_advisory_lock(x'686f6f6b'::int, hashtext($1))::int", receiver);
    if (!claim || !rows_integer(claim, 0, 0))
        return claim ? json_null() : NULL;
    return rows_take_json(DB_QUERY(db, error, sql, receiver), error);
}

bool outbox_postpone(Db *db, int64_t id, Time seconds, bool was_refused, Error *error)
{
    return DB_RUN(db, error,
                  "UPDATE outbox SET attempts = attempts + 1, refusals = refusals + $3,"
                  "    due = now() + make_interval(secs => $2) WHERE id = $1",
                  integer_text(id).text, integer_text(seconds).text, was_refused ? "1" : "0");
}

bool outbox_remove(Db *db, int64_t id, bool was_delivered, Error *error)
{
    return DB_RUN(db, error,
                  "WITH gone AS (DELETE FROM outbox WHERE id = $1 RETURNING receiver)"
                  "UPDATE receivers SET delivered = delivered + $2::int,"
                  "    abandoned = abandoned + 1 - $2::int FROM gone WHERE digest = receiver",
                  integer_text(id).text, was_delivered ? "1" : "0");
}
