#include "tests/bench/faults/users.h"

#include <time.h>

#include "common/files.h"
#include "tests/bench/faults/ledger.h"
#include "tests/rig/fleet.h"

enum {
    LOWEST_LIMIT = 1000,
    LIMIT_CYCLE_S = 1000,
    THROTTLE_S = 90,
    ROWS_IN_AN_IMPORT = 5,
    IMPORTS_FOR_A_PLAN = 10,
};
#define REST_S 0.5

Time second_of_limit(double iops, Time now)
{
    return now - (now - ((Time)iops - LOWEST_LIMIT)) % LIMIT_CYCLE_S;
}

static void add_actions(Buffer *actions, size_t side, char pool, size_t round, Time now)
{
    buffer_format(
        actions,
        "%1$s{'kind': 'migrate', 'start': 0, 'end': 2, 'workload': 'mover%2$zu', 'from': "
        "'%3$c%2$zu',"
        " 'to': '%4$c%2$zu', 'bytes_per_second': 2097152},"
        "{'kind': 'provision', 'start': 0, 'end': 3600, 'item': 'shelf%2$zu', 'price': 1,"
        " 'pool': 'new-%5$zu-%2$zu'},"
        "{'kind': 'throttle', 'start': 0, 'end': %6$d, 'workload': 'steady%2$zu', 'limits': [",
        side ? "," : "", side, pool, pool == 'a' ? 'b' : 'a', round, THROTTLE_S);
    for (int at = 0; at < THROTTLE_S; at++)
        buffer_format(actions, "%s{'at': %d, 'iops': %d}", at ? "," : "", at,
                      LOWEST_LIMIT + (int)((now + at) % LIMIT_CYCLE_S));
    buffer_add(actions, "]}");
}

/* The planner would not send a disk back and forth. Gives its id; 0 while moves are yet to end. */
static int64_t propose(const Users *users, size_t round)
{
    static const char pools[] =
        "SELECT coalesce((SELECT left(to_pool, 1) FROM placements WHERE workload = 'mover' || side"
        "    ORDER BY id DESC LIMIT 1), 'a') FROM generate_series(0, 1) side"
        "    WHERE NOT EXISTS (SELECT FROM actions WHERE kind = 'migrate' AND unfinished) ORDER BY "
        "side";
    AUTO(db_close) Db db = {.conninfo = users->stage->conninfo, .patience_s = 5};
    Error error;
    AUTO_ROWS PGresult *rows = db_open(&db, &error) ? db_query(&db, pools, NULL, 0, &error) : NULL;
    if (!rows || !PQntuples(rows))
        return 0;
    AUTO(buffer_free) Buffer actions = {0};
    Time now = time(NULL);
    for (size_t side = 0; side < SIDES; side++)
        add_actions(&actions, side, *PQgetvalue(rows, (int)side, 0), round, now);
    AUTO_FREE char *sql = proposal_sql(actions.data, now);
    AUTO_ROWS PGresult *added = db_query(&db, sql, NULL, 0, &error);
    return added ? rows_integer(added, 0, 0) : 0;
}

static int run_on(const Side *side, const char *verb, const char *operand)
{
    AUTO(run_free) Run run = HEADROOM(verb, operand, "--server", side->servers);
    return run.status;
}

/* Like a person, it asks again until it has a yes or a no. */
static void *approve_on(void *argument)
{
    Users *users = argument;
    for (size_t round = 0; !users->stop; round++, sleep_seconds(REST_S)) {
        int64_t id = propose(users, round);
        int status = 1;
        while (id && !users->stop &&
               (status = run_on(&users->stage->sides[round % SIDES], "approve",
                                integer_text(id).text)) == 1)
            sleep_seconds(REST_S);
        if (status == 0)
            ledger_put(BOOK_APPROVALS, integer_text(id).text, json_true());
    }
    return NULL;
}

static void *import_on(void *argument)
{
    Users *users = argument;
    Time at = time(NULL) - DAY;
    for (size_t round = 0; !users->stop; round++, sleep_seconds(REST_S)) {
        const Side *side = &users->stage->sides[round % SIDES];
        AUTO(buffer_free) Buffer csv = {0};
        buffer_add(&csv, "time,workload,iops\n");
        for (int row = 0; row < ROWS_IN_AN_IMPORT; row++)
            buffer_format(&csv, "%s,imported,%zu\n", time_rfc3339(at++).text, round + 1);
        if (file_replace(users->import_file, csv.data, csv.length, false, &(Error){0}) &&
            run_on(side, "import", users->import_file) == 0)
            ledger_add_samples("", csv.data);
        if (round % (IMPORTS_FOR_A_PLAN + 1) == 0) {
            users->plans_asked++;
            run_on(side, "plan", "--window=1d");
        }
    }
    return NULL;
}

void users_start(Users *users, const Stage *stage)
{
    *users = (Users){stage, scratch_path("import.csv")};
    thread_start(&users->approver, approve_on, users);
    thread_start(&users->importer, import_on, users);
}

void users_finish(Users *users)
{
    users->stop = true;
    pthread_join(users->approver, NULL);
    pthread_join(users->importer, NULL);
}
