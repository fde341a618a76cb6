/* A real headroomd on a free port of loopback, with a real PostgreSQL. */
#pragma once

#include <unistd.h>

#include "common/http.h"
#include "server/store/db.h"
#include "tests/support/support.h"

typedef struct {
    const char *data, *log; /* scratch paths */
    const char *database;   /* for --database, or NULL */
    pid_t pid;
    Phrase url;
} Server;

/* With its data in this scratch folder. It becomes the server that HEADROOM() talks to. */
Server server_start(const char *folder, const char *database);
void server_start_again(Server *server); /* at the same address */
/* Asserts that it ends cleanly, which under the sanitizers means with no leak. */
void server_stop(Server *server);
void server_kill(Server *server);

pid_t postmaster_of(const Server *server);
/* For the private cluster. The text lasts until the test ends. */
const char *conninfo_of(const Server *server, const char *database);
/* The first value of the last statement's result, or "". */
Phrase server_sql(const Server *server, const char *sql);

/* With the server's token, unless `token` is given; "" sends none. */
HttpReply server_call(const Server *server, const char *method, const char *path, const char *body,
                      const char *token);

long status_of(HttpReply reply); /* frees it */

#define HEADROOMD(...) run_program((const char *const[]){(BIN_DIR "/headroomd"), __VA_ARGS__, NULL})

#define SMALL_SITE (SOURCE_DIR "/examples/small.yaml")
#define DEMO_SITE (SOURCE_DIR "/examples/demo.yaml")

/* A route's path with its gaps filled in. It lasts until the test ends. */
const char *route_example(const char *pattern, const char *id, const char *word);
