#include "server/store/db.h"

#include <inttypes.h>
#include <string.h>

#include "common/memory.h"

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

bool db_open(Db *db, Error *error)
{
    /* A connection that died while idle shows it only when it is used. */
    if (db->connection)
        PQclear(PQexec(db->connection, ""));
    if (db_is_connected(db))
        return true;
    db_close(db);
    /* What the conninfo says overrides the keys before it, and not those after. */
    const char *const keys[] = {"connect_timeout",           "target_session_attrs",
                                "fallback_application_name", "dbname",
                                "client_encoding",           NULL};
    const char *const values[] = {"5", "read-write", "headroomd", db->conninfo, "UTF8", NULL};
    db->connection = PQconnectdbParams(keys, values, true);
    if (!db_is_connected(db))
        return db_fail(db, error);
    PQsetNoticeProcessor(db->connection, ignore_notice, NULL);
    return true;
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
}

void rows_free(PGresult **rows)
{
    PQclear(*rows);
}

PGresult *db_query(Db *db, const char *sql, const char *const *parameters, size_t count,
                   Error *error)
{
    PGresult *rows =
        count ? PQexecParams(db->connection, sql, (int)count, NULL, parameters, NULL, NULL, 0)
              : PQexec(db->connection, sql);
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
