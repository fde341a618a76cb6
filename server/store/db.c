#include "server/store/db.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <poll.h>
#include <string.h>

#include "common/memory.h"
#include "common/threads.h"
#include "server/store/roll.h"
#include "server/store/tether.h"

static void ignore_notice(void *context, const char *message)
{
    (void)context;
    (void)message;
}

bool db_fail(const Db *db, Error *error)
{
    const char *message = PQerrorMessage(db->connection);
    if (text_starts_with(message, "ERROR:  "))
        message += strlen("ERROR:  ");
    return fail(error, "%s: %.*s",
                db_is_connected(db) ? "the database refused" : "cannot reach the database",
                (int)strcspn(message, "\n"), message);
}

bool db_is_connected(const Db *db)
{
    return db->connection && PQstatus(db->connection) == CONNECTION_OK;
}

bool db_connect(Db *db, const char *conninfo, Error *error)
{
    /* What the conninfo says overrides the keys before it, and not those after. */
    const char *const keys[] = {
        "connect_timeout",  "keepalives_idle",      "keepalives_interval",
        "keepalives_count", "target_session_attrs", "fallback_application_name",
        "dbname",           "client_encoding",      NULL};
    const char *const values[] = {"5",         "4",      "1",    "4", "read-write",
                                  "headroomd", conninfo, "UTF8", NULL};
    db_close(db);
    db->session++;
    db->connection = PQconnectdbParams(keys, values, true);
    if (!db_is_connected(db)) {
        db_fail(db, error);
        db_close(db);
        return false;
    }
    PQsetNoticeProcessor(db->connection, ignore_notice, NULL);
    return true;
}

bool db_open(Db *db, Error *error)
{
    /* A connection that died while idle shows it only when it is used. */
    if (db->connection)
        PQclear(PQexec(db->connection, ""));
    if (db_is_connected(db))
        return true;
    Tether tether;
    if (!tether_get(&tether, error) ||
        !db_connect(db, tether.conninfo ? tether.conninfo : db->conninfo, error))
        return false;
    if (!tether.conninfo)
        return true;
    db->tie = tether_tie(PQsocket(db->connection), tether.number);
    if (db->tie ? roll_join(db, tether.number, error)
                : fail(error, "cannot reach the database: the connection was lost"))
        return true;
    db_close(db);
    return false;
}

void db_tidy(Db *db)
{
    PGTransactionStatusType status = PQtransactionStatus(db->connection);
    if (status == PQTRANS_INTRANS || status == PQTRANS_INERROR)
        PQclear(PQexec(db->connection, "ROLLBACK"));
    else if (status != PQTRANS_IDLE)
        db_close(db);
}

void db_close(Db *db)
{
    PQfinish(db->connection);
    db->connection = NULL;
    tether_untie(db->tie);
    db->tie = 0;
}

void rows_free(PGresult **rows)
{
    PQclear(*rows);
}

/* A database that is paused keeps its connections open, so only a time limit shows it. */
static bool await_result(Db *db, double until_s)
{
    while (PQisBusy(db->connection)) {
        struct pollfd wait = {PQsocket(db->connection), POLLIN, 0};
        int ready = poll(&wait, 1, (int)(1000 * fmax(until_s - monotonic_seconds(), 0)));
        if (ready == 0 || (ready < 0 && errno != EINTR))
            return false;
        if (!PQconsumeInput(db->connection))
            break;
    }
    return true;
}

/* Gives the last result, as PQexec does. False if the time ran out. */
static bool query_patiently(Db *db, const char *sql, const char *const *parameters, size_t count,
                            PGresult **rows)
{
    double until_s = monotonic_seconds() + db->patience_s;
    if (!(count
              ? PQsendQueryParams(db->connection, sql, (int)count, NULL, parameters, NULL, NULL, 0)
              : PQsendQuery(db->connection, sql)))
        return true;
    while (await_result(db, until_s)) {
        PGresult *next = PQgetResult(db->connection);
        if (!next)
            return true;
        PQclear(*rows);
        *rows = next;
    }
    return false;
}

PGresult *db_query(Db *db, const char *sql, const char *const *parameters, size_t count,
                   Error *error)
{
    PGresult *rows = NULL;
    if (db->patience_s == 0) {
        rows = count
                   ? PQexecParams(db->connection, sql, (int)count, NULL, parameters, NULL, NULL, 0)
                   : PQexec(db->connection, sql);
    } else if (!query_patiently(db, sql, parameters, count, &rows)) {
        PQclear(rows);
        error_set(error, ERROR_FAILED, "cannot reach the database: it has not answered for %.0f s",
                  db->patience_s);
        db_close(db);
        return NULL;
    }
    ExecStatusType status = PQresultStatus(rows);
    if (status == PGRES_COMMAND_OK || status == PGRES_TUPLES_OK || status == PGRES_COPY_IN ||
        status == PGRES_COPY_OUT)
        return rows;
    PQclear(rows);
    db_fail(db, error);
    return NULL;
}

bool db_run(Db *db, const char *sql, Error *error)
{
    return rows_discard(db_query(db, sql, NULL, 0, error));
}

bool rows_discard(PGresult *rows)
{
    bool there = rows != NULL;
    PQclear(rows);
    return there;
}

json_t *rows_take_json(PGresult *rows, Error *error)
{
    AUTO_ROWS PGresult *taken = rows;
    if (!taken)
        return NULL;
    if (!PQntuples(taken) || PQgetisnull(taken, 0, 0))
        return json_null();
    json_t *json = json_parse(PQgetvalue(taken, 0, 0), (size_t)PQgetlength(taken, 0, 0), error);
    if (!json)
        error->kind = ERROR_FAILED;
    return json;
}

int64_t rows_integer(const PGresult *rows, int row, int column)
{
    return strtoll(PQgetvalue(rows, row, column), NULL, 10);
}

int64_t rows_affected(PGresult *rows)
{
    return strtoll(PQcmdTuples(rows), NULL, 10);
}

Phrase integer_text(int64_t integer)
{
    return phrase("%" PRId64, integer);
}
