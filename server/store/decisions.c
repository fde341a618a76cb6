#include "server/store/decisions.h"

#include "server/store/actions.h"
#include "server/store/agents.h"

/* A site that is being applied may take long, so that is waited for before the executor is. */
bool decision_begin(Db *db, Error *error)
{
    return db_run(
        db, "BEGIN; LOCK sites IN SHARE MODE;" SQL_LOCK_ACTIONS "; LOCK plans IN EXCLUSIVE MODE",
        error);
}

bool decision_approve(Db *db, int64_t id, int64_t *superseded, Error *error)
{
    Phrase plan = integer_text(id);
    AUTO_ROWS PGresult *earlier = db_query(db,
                                           "UPDATE plans SET state = 'superseded', decided = now() "
                                           "WHERE state = 'approved' RETURNING id",
                                           NULL, 0, error);
    *superseded = earlier && PQntuples(earlier) ? rows_integer(earlier, 0, 0) : 0;
    return earlier &&
           DB_RUN(db, error,
                  "UPDATE plans SET withdrawn_as = coalesce(withdrawn_as, 'superseded'),"
                  "    withdrawn = least(withdrawn, greatest(now(),"
                  "        (SELECT (summary ->> 'start')::timestamptz FROM plans WHERE id = $1)))"
                  "    WHERE approved IS NOT NULL AND least(withdrawn, window_end) > now()",
                  plan.text) &&
           DB_RUN(db, error,
                  "UPDATE plans SET state = 'approved', decided = now(), approved = now() WHERE id "
                  "= $1",
                  plan.text);
}

bool decision_reject(Db *db, int64_t id, Error *error)
{
    return DB_RUN(db, error, "UPDATE plans SET state = 'rejected', decided = now() WHERE id = $1",
                  integer_text(id).text);
}

bool decision_cancel(Db *db, int64_t id, Error *error)
{
    return DB_RUN(
        db, error,
        "UPDATE plans SET decided = now(), stage = NULL, progress = NULL,"
        "    state = CASE WHEN state IN ('planning', 'proposed', 'approved') THEN 'cancelled' ELSE "
        "state END,"
        "    withdrawn = least(withdrawn, now()), withdrawn_as = 'cancelled' WHERE id = $1",
        integer_text(id).text);
}

/* One whose window was over when it was approved is only a record, and stays approved. */
bool decisions_settle(Db *db, Error *error)
{
    return db_run(
        db,
        "WITH outcomes AS (SELECT id, failure, CASE WHEN failure IS NOT NULL THEN 'failed'"
        "        WHEN all_succeeded THEN 'done' WHEN window_end > now() OR any_unfinished THEN NULL"
        "        WHEN any_undone THEN 'incomplete' ELSE 'done' END AS state"
        "    FROM (SELECT id, window_end FROM plans WHERE state = 'approved' AND approved < "
        "window_end) p,"
        "    LATERAL (SELECT bool_and(state = 'succeeded') AS all_succeeded, bool_or(unfinished) "
        "AS any_unfinished,"
        "        bool_or(state NOT IN ('succeeded', 'advised')) AS any_undone,"
        "        min(format('action %s failed: %s', number, note)) FILTER (WHERE state = 'failed') "
        "AS failure"
        "        FROM actions WHERE plan = p.id) tally),"
        "settled AS (UPDATE plans SET state = o.state, failure = o.failure FROM outcomes o"
        "    WHERE o.id = plans.id AND o.state IS NOT NULL RETURNING o.*)"
        "INSERT INTO audit (who, what, why, plan)"
        "    SELECT '" THE_SERVER
        "', format('marked plan %s as %s', id, state), failure, id FROM settled",
        error);
}

json_t *replans_overview(Db *db, Error *error)
{
    static const char sql[] =
        "SELECT json_build_object("
        "    'age', extract(epoch FROM now() - greatest(max(created), (SELECT min(applied) FROM "
        "sites))),"
        "    'missed', count(*) FILTER (WHERE for_missed_goal AND created > now() - interval '1 "
        "day'),"
        "    'busy', bool_or(state = 'planning'),"
        "    'any_agent', EXISTS (SELECT FROM agents WHERE " SQL_AGENT_IS_LIVE "),"
        "    'fresh', max(id) FILTER (WHERE state = 'proposed' AND cause IS NOT NULL AND NOT "
        "considered))"
        "FROM plans";
    return rows_take_json(db_query(db, sql, NULL, 0, error), error);
}

bool replans_ask(Db *db, const char *cause, bool for_missed_goal, int64_t *id, Error *error)
{
    AUTO_ROWS PGresult *rows = DB_QUERY(
        db, error,
        "WITH asked AS (INSERT INTO plans (cause, for_missed_goal) VALUES ($1, $2) RETURNING id)"
        "INSERT INTO audit (who, what, why, plan)"
        "    SELECT '" THE_SERVER "', 'asked for plan ' || id, $1, id FROM asked RETURNING plan",
        cause, for_missed_goal ? "true" : "false");
    *id = rows ? rows_integer(rows, 0, 0) : 0;
    return rows != NULL;
}

bool replans_mark_considered(Db *db, int64_t id, Error *error)
{
    return DB_RUN(db, error,
                  "UPDATE plans SET considered = true, state = CASE id WHEN $1 THEN state ELSE "
                  "'superseded' END"
                  "    WHERE id <= $1 AND state = 'proposed' AND cause IS NOT NULL",
                  integer_text(id).text);
}
