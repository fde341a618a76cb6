#include "tests/bench/faults/checks.h"

#include "common/host/gate.h"
#include "tests/bench/faults/ledger.h"

/* `sql` gives rows of a key and a value. */
static json_t *load(Db *db, const char *sql)
{
    Error error;
    json_t *object = rows_take_json(
        db_query(
            db,
            text_of(
                "SELECT coalesce(json_object_agg(key, value), '{}') FROM (%s) rows (key, value)",
                sql),
            NULL, 0, &error),
        &error);
    cr_assert(object, "%s", error.message);
    return object;
}

static void expect_none(Db *db, const char *sql)
{
    AUTO_JSON json_t *found = load(db, sql);
    const char *what;
    json_t *count;
    json_object_foreach (found, what, count)
        violation("%s: %.0f", what, json_number_value(count));
}

static size_t check_samples(Db *db)
{
    expect_none(db, "SELECT 'the copies of a sample of ' || name || ' at ' || time, count(*)"
                    "    FROM samples JOIN series ON id = series GROUP BY name, host, "
                    "is_component, time HAVING count(*) > 1");
    expect_none(
        db,
        "SELECT 'the samples of ' || name || ' that were counted twice', sample_count - count(*)"
        "    FROM samples JOIN series ON id = series GROUP BY id HAVING sample_count <> count(*)");
    AUTO_JSON json_t *owed = ledger_copy(BOOK_SAMPLES);
    AUTO_JSON json_t *stored = load(db, "SELECT DISTINCT concat_ws(' ', host, name, " SQL_TIME(
                                            "time") "), iops"
                                                    "    FROM samples JOIN series ON id = series");
    const char *key;
    json_t *iops;
    json_object_foreach (owed, key, iops)
        if (!(fabs(json_get_figure(stored, key) - json_number_value(iops)) < 1e-6))
            violation("the sample \"%s\" is %s", key,
                      json_object_get(stored, key) ? "changed" : "lost");
    return json_object_size(owed);
}

static size_t check_approvals(Db *db)
{
    expect_none(db, "SELECT 'the approvals of plan ' || plan, count(*) FROM audit"
                    "    WHERE what LIKE 'approved %' GROUP BY plan HAVING count(*) > 1");
    AUTO_JSON json_t *owed = ledger_copy(BOOK_APPROVALS);
    AUTO_JSON json_t *actions =
        load(db, "SELECT id, count(number) FROM plans LEFT JOIN actions ON plan = id"
                 "    WHERE approved IS NOT NULL GROUP BY id");
    const char *id;
    json_t *unused;
    json_object_foreach (owed, id, unused)
        if (json_get_count(actions, id) != ACTIONS_IN_A_PLAN)
            violation("plan %s was approved, and has %zu of its actions", id,
                      json_get_count(actions, id));
    return json_object_size(owed);
}

static size_t check_requests(Db *db, const Users *users)
{
    AUTO_JSON json_t *plans =
        load(db, "SELECT plan, 1 FROM audit WHERE what LIKE 'asked for plan %'"
                 "    AND plan IN (SELECT id FROM plans WHERE cause IS NULL)");
    if (json_object_size(plans) > users->plans_asked)
        violation("%zu requests for a plan made %zu", users->plans_asked, json_object_size(plans));
    return json_object_size(plans);
}

/* Each order is for a pool of its own, and the hook notes every call. */
static size_t check_orders(Db *db)
{
    AUTO_JSON json_t *orders =
        load(db, "SELECT body ->> 'pool', state FROM actions WHERE kind = 'provision'");
    const char *notes = text_in(scratch_path("orders")), *pool;
    size_t known = 0;
    json_t *state;
    json_object_foreach (orders, pool, state) {
        size_t calls = count_of(notes, text_of("\"%s\"", pool));
        if (calls > 1 || (calls == 0 && text_equal(json_string_value(state), "awaiting")))
            violation("the order of %s was placed %zu times", pool, calls);
        known += calls;
    }
    if (count_of(notes, "\n") != known)
        violation("orders were placed that no approved plan has");
    return known;
}

/* A move that was started a second time would have an id that its action no longer has. */
static size_t check_moves(Db *db)
{
    expect_none(db, "SELECT 'the starts of ' || what, count(*) FROM audit"
                    "    WHERE what LIKE 'action %: running' GROUP BY what HAVING count(*) > 1");
    AUTO_JSON json_t *made = ledger_copy(BOOK_MOVES);
    AUTO_JSON json_t *actions =
        load(db, "SELECT task, state FROM actions WHERE kind = 'migrate' AND task IS NOT NULL");
    const char *id;
    json_t *state;
    size_t done = 0;
    json_object_foreach (made, id, state) {
        const char *recorded = json_get_text(actions, id);
        bool is_done = text_equal(json_string_value(state), "done");
        if (!recorded || is_done != text_equal(recorded, "succeeded"))
            violation("move %s is %s at its gate, and %s in the database", id,
                      json_string_value(state), recorded ? recorded : "not");
        done += is_done;
    }
    return done;
}

static void check_placement(Db *db, const Side *side)
{
    const char *name = text_of("mover%zu", side->number);
    AUTO_JSON json_t *moved = load(db, "SELECT DISTINCT ON (workload) workload, to_pool FROM "
                                       "placements ORDER BY workload, id DESC");
    AUTO_JSON json_t *volume = gate_describe(side->gate_control, "volume", name, &(Error){0});
    if (!text_equal(json_get_text(moved, name), json_get_text(volume, "pool")))
        violation("%s is not on the pool that the database has it on", name);
}

json_t *checks_run(const Stage *stage, const Users *users)
{
    AUTO(db_close) Db db = {.conninfo = stage->conninfo};
    Error error;
    cr_assert(db_open(&db, &error), "%s", error.message);
    for (size_t i = 0; i < SIDES; i++)
        check_placement(&db, &stage->sides[i]);
    json_t *checked = json_object();
    json_put_figure(checked, "samples", (double)check_samples(&db));
    json_put_figure(checked, "approvals", (double)check_approvals(&db));
    json_put_figure(checked, "planned", (double)check_requests(&db, users));
    json_put_figure(checked, "orders", (double)check_orders(&db));
    json_put_figure(checked, "moves", (double)check_moves(&db));
    json_object_set_new(
        checked, "failed_actions",
        load(&db, "SELECT left(regexp_replace(note, '/\\S*|[0-9]', '', 'g'), 70), count(*)"
                  "    FROM actions WHERE state = 'failed' GROUP BY 1"));
    return checked;
}
