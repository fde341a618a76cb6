/* One thread's connection to PostgreSQL. Values only ever travel as parameters, or by COPY. */
#pragma once

#include <libpq-fe.h>

#include "common/json.h"

typedef struct {
    const char *conninfo;
    PGconn *connection; /* NULL until db_open */
    unsigned session;   /* counts its connections: no lock outlasts a change in this */
    double patience_s;  /* if not 0, a query that takes longer fails, and closes the connection */
    int tie;            /* see tether.h */
} Db;

/* Call before each job. It connects, or connects again if the connection was lost. */
bool db_open(Db *db, Error *error);
/* Only connects, to the first host that takes writes, and with no tie to the server's lifeline. */
bool db_connect(Db *db, const char *conninfo, Error *error);
/* Call after each job. It rolls back whatever the job left open. */
void db_tidy(Db *db);
void db_close(Db *db);
bool db_is_connected(const Db *db);

#define AUTO_ROWS __attribute__((cleanup(rows_free)))
void rows_free(PGresult **rows);

/* NULL on error. A parameter is text, or NULL. With none, `sql` may hold several statements. */
PGresult *db_query(Db *db, const char *sql, const char *const *parameters, size_t count,
                   Error *error);
#define DB_QUERY(db, error, sql, ...)                                                              \
    db_query((db), (sql), (const char *const[]){__VA_ARGS__},                                      \
             sizeof((const char *const[]){__VA_ARGS__}) / sizeof(const char *), (error))
/* For when the rows do not matter. */
#define DB_RUN(db, error, sql, ...) rows_discard(DB_QUERY((db), (error), (sql), __VA_ARGS__))
bool db_run(Db *db, const char *sql, Error *error);
bool rows_discard(PGresult *rows); /* false for NULL */

/* The JSON in the first column of the first row; JSON null if there is none. NULL on error. */
json_t *rows_take_json(PGresult *rows, Error *error);
int64_t rows_integer(const PGresult *rows, int row, int column); /* 0 for NULL */
int64_t rows_affected(PGresult *rows);
Phrase integer_text(int64_t integer);

/* Sets the error from the connection's last failure, on one line. Always false. */
bool db_fail(const Db *db, Error *error);

/* In SQL, after FROM: the advisory locks with two halves, `classid` and `objid`, that are held. */
#define SQL_ADVISORY_LOCKS                                                                         \
    "pg_locks WHERE locktype = 'advisory' AND objsubid = 2 AND granted"                            \
    "    AND database = (SELECT oid FROM pg_database WHERE datname = current_database())"

/* In SQL: a timestamptz as RFC 3339. */
#define SQL_TIME(column) "to_char(" column " AT TIME ZONE 'UTC', 'YYYY-MM-DD\"T\"HH24:MI:SS\"Z\"')"
