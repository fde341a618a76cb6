#include "server/store/actions.h"

#include <math.h>

#include "common/memory.h"

const char *const state_names[STATE_COUNT] = {"pending",   "running",  "stopping", "awaiting",
                                              "succeeded", "failed",   "held",     "expired",
                                              "advised",   "cancelled"};

bool actions_add(Db *db, int64_t id, const Plan *plan, const Indices *needs, bool cleared,
                 Error *error)
{
    AUTO_JSON json_t *rows = json_array();
    for (size_t i = 0; i < plan->action_count; i++) {
        const Action *action = &plan->actions[i];
        json_t *numbers = json_array();
        for (size_t k = 0; k < needs[i].count; k++)
            json_array_append_new(numbers, json_integer((json_int_t)needs[i].items[k] + 1));
        /* A late throttle is of no use. A late move or order still is, within the window. */
        Time deadline = action->kind == ACTION_THROTTLE ? action->end : plan->end;
        json_array_append_new(
            rows,
            json_pack("{s:I, s:s, s:o, s:o, s:o, s:o}", "number", (json_int_t)i + 1, "kind",
                      action_kind_names[action->kind], "body", action_to_json(action), "due",
                      json_time(action->start), "deadline", json_time(deadline), "needs", numbers));
    }
    AUTO_FREE char *text = json_dumps(rows, JSON_COMPACT);
    return DB_RUN(
        db, error,
        "INSERT INTO actions (plan, cleared, number, kind, body, due, deadline, needs)"
        "    SELECT $1, $2, * FROM json_to_recordset($3) AS (number integer, kind text, body json,"
        "        due timestamptz, deadline timestamptz, needs integer[])",
        integer_text(id).text, cleared ? "true" : "false", text);
}

static Step step_from_json(const json_t *row)
{
    Step step = {.plan = (int64_t)json_get_count(row, "plan"),
                 .number = (int64_t)json_get_count(row, "number"),
                 .action = action_from_json(json_object_get(row, "body")),
                 .is_due = json_get_flag(row, "is_due"),
                 .is_over = json_get_flag(row, "is_over"),
                 .cleared = json_get_flag(row, "cleared"),
                 .confirmed = json_get_flag(row, "confirmed"),
                 .withdrawn_as = copy_text(json_get_text(row, "withdrawn_as")),
                 .waits_for = (int64_t)json_get_count(row, "waits_for"),
                 .stopped_by = (int64_t)json_get_count(row, "stopped_by"),
                 .host = copy_text(json_get_text(row, "host")),
                 .task = copy_text(json_get_text(row, "task")),
                 .note = copy_text(json_get_text(row, "note")),
                 .progress = json_get_figure(row, "progress")};
    while (step.state + 1 < STATE_COUNT &&
           !text_equal(state_names[step.state], json_get_text(row, "state")))
        step.state++;
    if (json_get_figure(row, "bytes_per_second") > 0)
        step.action.bytes_per_second = json_get_figure(row, "bytes_per_second");
    return step;
}

bool actions_load(Db *db, Steps *steps, Error *error)
{
    static const char sql[] =
        "SELECT json_agg(step ORDER BY due, plan, number) FROM ("
        "    SELECT a.*, a.due <= now() AS is_due, a.deadline <= now() AS is_over, needed.*,"
        "        CASE WHEN a.kind <> 'throttle' OR p.withdrawn <= greatest(now(), a.due)"
        "             THEN p.withdrawn_as END AS withdrawn_as"
        "    FROM actions a JOIN plans p ON p.id = a.plan, LATERAL ("
        "        SELECT min(n.number) AS waits_for, min(n.number) FILTER (WHERE NOT n.unfinished) "
        "AS stopped_by"
        "        FROM actions n WHERE n.plan = a.plan AND n.number = ANY (a.needs) AND n.state <> "
        "'succeeded'"
        "    ) needed WHERE a.unfinished"
        ") step WHERE kind <> 'throttle' OR is_due OR withdrawn_as IS NOT NULL OR stopped_by IS "
        "NOT NULL";
    AUTO_JSON json_t *rows = rows_take_json(db_query(db, sql, NULL, 0, error), error);
    size_t index;
    const json_t *row;
    *steps = (Steps){0};
    json_array_foreach (rows, index, row)
        PUSH(steps->items, steps->count, step_from_json(row));
    return rows != NULL;
}

void steps_free(Steps *steps)
{
    for (Step *step = steps->items; step < steps->items + steps->count; step++) {
        action_free(&step->action);
        free(step->withdrawn_as);
        free(step->host);
        free(step->task);
        free(step->note);
    }
    free(steps->items);
    *steps = (Steps){0};
}

/*
 * Not random: a database that has lost a start, by a promotion or a restore, gives the same id
 * again, and the agent knows that one.
 */
#define NEXT_TASK                                                                                  \
    "encode(substr(sha256(convert_to(concat_ws(' ', plan, number, task,"                           \
    "    (SELECT extract(epoch FROM created)::numeric(20, 6) FROM plans WHERE id = plan)), "       \
    "'UTF8')),"                                                                                    \
    "    1, 16), 'hex')::uuid"

bool actions_save(Db *db, const Step *step, Error *error)
{
    return DB_RUN(
        db, error,
        "UPDATE actions SET state = $3, host = $4, note = $5, progress = $6,"
        "    changed = CASE state WHEN $3 THEN changed ELSE now() END,"
        "    started = CASE WHEN state = 'pending' AND $3 = 'running' THEN now() ELSE started END,"
        "    task = CASE WHEN state = 'pending' AND $3 = 'running' THEN " NEXT_TASK " ELSE task END"
        "    WHERE plan = $1 AND number = $2 AND unfinished",
        integer_text(step->plan).text, integer_text(step->number).text, state_names[step->state],
        step->host, step->note, isnan(step->progress) ? NULL : phrase("%.3f", step->progress).text);
}

json_t *actions_list(Db *db, int64_t plan, Error *error)
{
    /* clang-format off */
    static const char sql[] =
        "SELECT coalesce(json_agg(json_strip_nulls(json_build_object('number', number,"
        "    'state', state, 'note', note, 'progress', progress, 'host', host, 'needs', needs,"
        "    'bytes_per_second', bytes_per_second, 'unfinished', unfinished,"
        "    'needs_approval', CASE WHEN state = 'pending' AND NOT cleared THEN true END,"
        "    'started', " SQL_TIME("started") ", 'changed', " SQL_TIME("changed") "))"
        "    ORDER BY number), '[]') FROM actions WHERE plan = $1";
    /* clang-format on */
    return rows_take_json(DB_QUERY(db, error, sql, integer_text(plan).text), error);
}

static bool note_change(PGresult *taken, bool *changed)
{
    AUTO_ROWS PGresult *rows = taken;
    *changed = rows && rows_affected(rows) > 0;
    return rows != NULL;
}

bool actions_clear(Db *db, int64_t plan, bool *changed, Error *error)
{
    return note_change(
        DB_QUERY(db, error,
                 "UPDATE actions SET cleared = true WHERE plan = $1 AND unfinished AND NOT cleared",
                 integer_text(plan).text),
        changed);
}

bool actions_confirm(Db *db, int64_t plan, int64_t number, bool *changed, Error *error)
{
    return note_change(
        DB_QUERY(db, error,
                 "UPDATE actions SET confirmed = true WHERE plan = $1 AND number = $2"
                 "    AND kind <> 'throttle' AND state IN ('pending', 'awaiting')",
                 integer_text(plan).text, integer_text(number).text),
        changed);
}

bool actions_set_speed(Db *db, int64_t plan, int64_t number, double bytes_per_second, bool *changed,
                       Error *error)
{
    return note_change(
        DB_QUERY(db, error,
                 "UPDATE actions SET bytes_per_second = $3 WHERE plan = $1 AND number = $2"
                 "    AND kind = 'migrate' AND unfinished",
                 integer_text(plan).text, integer_text(number).text,
                 phrase("%.0f", bytes_per_second).text),
        changed);
}

json_t *actions_overview(Db *db, Time seconds, Error *error)
{
    static const char sql[] =
        "SELECT json_build_object('paused', (SELECT paused FROM automation),"
        "    'moving', (max(plan) FILTER (WHERE kind = 'migrate' AND state <> 'pending'))::text,"
        "    'ordered', (max(plan) FILTER (WHERE kind = 'provision' AND state <> 'pending'))::text,"
        "    'promised', (max(plan) FILTER (WHERE kind <> 'throttle' AND cleared))::text,"
        "    'promised_throttle', (max(plan) FILTER (WHERE kind = 'throttle' AND cleared))::text,"
        "    'running', count(*) FILTER (WHERE state <> 'pending'),"
        "    'spent', (SELECT coalesce(sum((body ->> 'price')::float8), 0) FROM actions"
        "        WHERE kind = 'provision' AND state IN ('running', 'stopping', 'awaiting', "
        "'succeeded')"
        "        AND (unfinished OR coalesce(started, changed) > now() - make_interval(secs => "
        "$1))))"
        "FROM actions WHERE unfinished";
    return rows_take_json(DB_QUERY(db, error, sql, integer_text(seconds).text), error);
}

bool automation_set_paused(Db *db, bool paused, bool *changed, Error *error)
{
    return note_change(DB_QUERY(db, error, "UPDATE automation SET paused = $1 WHERE paused <> $1",
                                paused ? "true" : "false"),
                       changed);
}

bool situation_load(Db *db, Situation *situation, Error *error)
{
    AUTO_ROWS PGresult *rows =
        db_query(db,
                 "SELECT floor(extract(epoch FROM now())), (SELECT max(id) FROM sites),"
                 "    layout, paused::int, peer_secret FROM automation",
                 NULL, 0, error);
    if (rows)
        *situation = (Situation){rows_integer(rows, 0, 0), rows_integer(rows, 0, 1),
                                 rows_integer(rows, 0, 2), rows_integer(rows, 0, 3) != 0,
                                 phrase("%s", PQgetvalue(rows, 0, 4))};
    return rows != NULL;
}

bool local_clock(Db *db, const char *time_zone, Time *local, Error *error)
{
    AUTO_ROWS PGresult *rows =
        DB_QUERY(db, error, "SELECT floor(extract(epoch FROM now() AT TIME ZONE $1))",
                 time_zone ? time_zone : "UTC");
    *local = rows ? rows_integer(rows, 0, 0) : 0;
    return rows != NULL;
}

json_t *time_zone_shifts(Db *db, const char *time_zone, Time from, Time to, Error *error)
{
    static const char sql[] =
        "SELECT json_agg(json_build_object('from', at, 'offset', ahead) ORDER BY at) FROM ("
        "    SELECT *, lag(ahead) OVER (ORDER BY at) AS before FROM ("
        "        SELECT at, extract(epoch FROM to_timestamp(at) AT TIME ZONE $1) - at AS ahead"
        "        FROM generate_series($2::bigint, $3::bigint, 1800) at) clocks) changes"
        "    WHERE ahead IS DISTINCT FROM before";
    return rows_take_json(DB_QUERY(db, error, sql, time_zone,
                                   integer_text(time_floor(from, HOUR)).text,
                                   integer_text(to).text),
                          error);
}

/* AT TIME ZONE alone would also take "UTC+2", and read it as two hours west. */
bool time_zone_check(Db *db, const char *time_zone, Error *error)
{
    AUTO_ROWS PGresult *rows = DB_QUERY(
        db, error, "SELECT FROM pg_timezone_names WHERE lower(name) = lower($1)", time_zone);
    if (!rows || PQntuples(rows))
        return rows != NULL;
    error_set(error, ERROR_BAD_INPUT, "site: automation: there is no time_zone \"%s\"", time_zone);
    return hint(error, "write it like Europe/Berlin");
}
