#include "server/store/plans.h"

#include "common/memory.h"

/* The first half of the advisory lock on a plan that is being made: "plan" in ASCII. */
#define PLAN_LOCK "x'706c616e'::int"

/* A window that was already over when the plan was made is a what-if, and does not go stale. */
/* clang-format off */
#define STALE_BECAUSE \
    "CASE WHEN state NOT IN ('proposed', 'approved') THEN NULL" \
    "    WHEN site <> (SELECT max(id) FROM sites) THEN 'the site has changed since it was made'" \
    "    WHEN window_end BETWEEN created AND now() THEN 'its window has run out'" \
    "    WHEN state = 'proposed' AND layout <> (SELECT layout FROM automation)" \
    "        THEN 'a workload has moved, or a pool has come, since it was made' END"
#define PLAN_STATUS \
    "json_strip_nulls(json_build_object('id', id::text, 'state', state," \
    "    'created', " SQL_TIME("created") ", 'decided', " SQL_TIME("decided") "," \
    "    'stage', stage, 'progress', progress, 'failure', failure, 'cause', cause," \
    "    'approved', " SQL_TIME("approved") ", 'withdrawn', " SQL_TIME("withdrawn") "," \
    "    'stale', " STALE_BECAUSE " IS NOT NULL, 'stale_because', " STALE_BECAUSE "))"
/* clang-format on */

int64_t plans_add(Db *db, const PlanRequest *request, Error *error)
{
    AUTO_JSON json_t *search =
        json_pack("{s:f, s:I, s:f}", "effort", request->effort, "seed", (json_int_t)request->seed,
                  "time_limit", request->time_limit_s);
    AUTO_FREE char *search_text = json_dumps(search, JSON_COMPACT);
    AUTO_ROWS PGresult *rows = DB_QUERY(
        db, error,
        "INSERT INTO plans (window_seconds, budget, planner, search) VALUES ($1, $2, $3, $4)"
        "    RETURNING id",
        request->window ? integer_text(request->window).text : NULL,
        isnan(request->budget) ? NULL : phrase("%.17g", request->budget).text, request->planner,
        search_text);
    return rows ? rows_integer(rows, 0, 0) : 0;
}

/* From [status, the plan or its summary or null]. */
static json_t *join_parts(json_t *parts)
{
    json_t *plan = json_pack("{s:i}", "format", 1);
    json_object_update(plan, json_array_get(parts, 0));
    json_object_update(plan, json_array_get(parts, 1));
    json_object_del(plan, "course");
    return plan;
}

json_t *plans_get(Db *db, int64_t id, Error *error)
{
    AUTO_JSON json_t *parts = rows_take_json(DB_QUERY(db, error,
                                                      "SELECT json_build_array(" PLAN_STATUS
                                                      ", body) FROM plans WHERE id = $1",
                                                      integer_text(id).text),
                                             error);
    return json_is_array(parts) ? join_parts(parts) : json_incref(parts);
}

json_t *plans_course(Db *db, int64_t id, Error *error)
{
    return rows_take_json(DB_QUERY(db, error,
                                   "SELECT coalesce(body->'course', '{}') FROM plans WHERE id = $1",
                                   integer_text(id).text),
                          error);
}

json_t *plans_list(Db *db, Error *error)
{
    static const char sql[] =
        "SELECT json_agg(json_build_array(" PLAN_STATUS ", summary) ORDER BY id DESC) FROM plans";
    AUTO_JSON json_t *rows = rows_take_json(db_query(db, sql, NULL, 0, error), error);
    json_t *plans = rows ? json_array() : NULL, *parts;
    size_t index;
    json_array_foreach (rows, index, parts)
        json_array_append_new(plans, join_parts(parts));
    return plans;
}

bool plans_load_site(Db *db, int64_t id, Site *site, Error *error)
{
    AUTO_ROWS PGresult *rows = DB_QUERY(
        db, error, "SELECT source FROM sites JOIN plans ON site = sites.id WHERE plans.id = $1",
        integer_text(id).text);
    return rows &&
           (PQntuples(rows) ? site_parse(PQgetvalue(rows, 0, 0), (size_t)PQgetlength(rows, 0, 0),
                                         "the plan's site", site, error)
                            : fail(error, "the plan has no site"));
}

json_t *plans_overview(Db *db, Error *error)
{
    static const char sql[] =
        "SELECT json_build_object('planning', count(*) FILTER (WHERE state = 'planning'),"
        "    'proposed', count(*) FILTER (WHERE state = 'proposed'),"
        "    'approved', (max(id) FILTER (WHERE state = 'approved'))::text) FROM plans";
    return rows_take_json(db_query(db, sql, NULL, 0, error), error);
}

bool plans_load_earlier(Db *db, Plan *plan, Error *error)
{
    static const char sql[] =
        "SELECT body FROM plans WHERE window_end > now() AND body->>'planner' <> 'unexpected'"
        "    AND (state = 'approved' OR state = 'proposed' AND cause IS NOT NULL)"
        "    ORDER BY state = 'approved' DESC, id DESC LIMIT 1";
    AUTO_JSON json_t *json = rows_take_json(db_query(db, sql, NULL, 0, error), error);
    return json && (json_is_null(json) || plan_from_json(json, plan, error));
}

static bool unlock(Db *db, const char *id, Error *error)
{
    return DB_RUN(db, error, "SELECT pg_advisory_unlock(" PLAN_LOCK ", $1::bigint::int)", id);
}

static bool try_claim(Db *db, const char *id, PlanJob *job, Error *error)
{
    AUTO_ROWS PGresult *lock = DB_QUERY(
        db, error, "SELECT WHERE pg_try_advisory_lock(" PLAN_LOCK ", $1::bigint::int)", id);
    if (!lock || !PQntuples(lock))
        return lock != NULL;
    AUTO_ROWS PGresult *rows = DB_QUERY(
        db, error,
        "UPDATE plans SET attempts = attempts + 1 WHERE id = $1 AND state = 'planning'"
        "    RETURNING id, attempts, window_seconds, budget, planner, cause, search->'effort',"
        "    search->'seed', search->'time_limit'",
        id);
    if (!rows)
        db_close(db); /* which frees the lock */
    if (!rows || !PQntuples(rows))
        return rows && unlock(db, id, error);
    job->id = rows_integer(rows, 0, 0);
    job->attempts = rows_integer(rows, 0, 1);
    job->is_replan = !PQgetisnull(rows, 0, 5);
    job->planner = PQgetisnull(rows, 0, 4) ? NULL : copy_text(PQgetvalue(rows, 0, 4));
    job->request = (PlanRequest){
        .window = rows_integer(rows, 0, 2),
        .budget = PQgetisnull(rows, 0, 3) ? NAN : strtod(PQgetvalue(rows, 0, 3), NULL),
        .planner = job->planner,
        .effort = strtod(PQgetvalue(rows, 0, 6), NULL),
        .seed = (unsigned long long)rows_integer(rows, 0, 7),
        .time_limit_s = strtod(PQgetvalue(rows, 0, 8), NULL)};
    return true;
}

bool plans_claim(Db *db, PlanJob *job, Error *error)
{
    *job = (PlanJob){0};
    AUTO_ROWS PGresult *waiting =
        db_query(db, "SELECT id FROM plans WHERE state = 'planning' ORDER BY id", NULL, 0, error);
    for (int row = 0; waiting && row < PQntuples(waiting) && !job->id; row++)
        if (!try_claim(db, PQgetvalue(waiting, row, 0), job, error))
            return false;
    return waiting != NULL;
}

void plans_release(Db *db, PlanJob *job)
{
    Error ignored; /* if the connection is lost, so is the lock */
    db_tidy(db);
    Phrase id = integer_text(job->id);
    if (!DB_RUN(db, &ignored, "UPDATE plans SET attempts = attempts - 1 WHERE id = $1", id.text) ||
        !unlock(db, id.text, &ignored))
        db_close(db);
    free(job->planner);
    *job = (PlanJob){0};
}

#define STILL_PLANNING " WHERE id = $1 AND state = 'planning'"

bool plans_note_progress(Db *db, int64_t id, const char *stage, double share, bool *wanted,
                         Error *error)
{
    AUTO_ROWS PGresult *rows =
        DB_QUERY(db, error, "UPDATE plans SET stage = $2, progress = $3" STILL_PLANNING,
                 integer_text(id).text, stage, phrase("%.3f", share).text);
    *wanted = rows && rows_affected(rows) > 0;
    return rows != NULL;
}

bool plans_propose(Db *db, int64_t id, const StoredSite *site, const Plan *plan, Error *error)
{
    AUTO_JSON json_t *json = plan_to_json(plan);
    AUTO_JSON json_t *summary =
        json_pack("{s:o, s:o, s:I, s:O}", "start", json_time(plan->start), "end",
                  json_time(plan->end), "action_count", (json_int_t)plan->action_count, "predicted",
                  json_object_get(json, "predicted"));
    AUTO_FREE char *body_text = json_dumps(json, JSON_COMPACT);
    AUTO_FREE char *summary_text = json_dumps(summary, JSON_COMPACT);
    return DB_RUN(
        db, error,
        "UPDATE plans SET state = 'proposed', stage = NULL, progress = NULL, site = $2,"
        "    window_end = to_timestamp($3), summary = $4, body = $5, layout = $6" STILL_PLANNING,
        integer_text(id).text, integer_text(site->id).text, integer_text(plan->end).text,
        summary_text, body_text, integer_text(site->layout).text);
}

bool plans_fail(Db *db, int64_t id, const char *cause, Error *error)
{
    return DB_RUN(db, error,
                  "UPDATE plans SET state = 'failed', stage = NULL, progress = NULL,"
                  "    failure = $2" STILL_PLANNING,
                  integer_text(id).text, cause);
}
