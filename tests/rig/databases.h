/* A real PostgreSQL primary and its synchronous standby, on this test's own loopback address. */
#pragma once

#include <signal.h>

#include "server/postgres_process.h"
#include "server/store/db.h"
#include "tests/support/support.h"

enum { DATABASE_PORT = 15432 }; /* of the first; the second has the next */

typedef struct {
    const char *const *environment; /* more for its postmasters, ending with NULL; may be NULL */
    const char *folders[2];         /* inside the scratch folders "db0" and "db1" */
    const char *programs;
    PostgresSetup setup;
    pid_t postmasters[2]; /* 0 while one is not running */
    size_t primary;
} Databases;

/* No other process has it, so a port on it stays free while its owner restarts. */
const char *own_address(void);
/* For two hosts there, at this port and the next. */
const char *conninfo_from_port(int port, const char *application);

void databases_start(Databases *databases); /* only `environment` need be set */
void databases_stop(Databases *databases);

/* Starts one, unless it is running, and does not wait. */
void database_revive(Databases *databases, size_t which);
/* To its postmaster and all of that one's children, as a fault of the machine would. */
void database_signal(const Databases *databases, size_t which, int signal_number);
/* SIGINT is a clean shutdown, and SIGKILL a crash. */
void database_end(Databases *databases, size_t which, int signal_number);

/* The standby becomes the primary, and commits without waiting until it has a standby again. */
void databases_promote(Databases *databases);
/* Ends the other one, if it is running, and makes a new standby in its place. */
void databases_replace_standby(Databases *databases);
/* Whether the standby has every commit so far, and will have each from now on. */
bool databases_are_in_step(const Databases *databases);
/* The first value of the last statement's result on the primary; "" if none, or if it fails. */
Phrase databases_sql(const Databases *databases, const char *sql);

/* Stops a server just as its executor gets the lock that all executors need. False if it did not.
 */
bool pause_in_transaction(const char *conninfo, const char *application, pid_t server,
                          double most_s);
