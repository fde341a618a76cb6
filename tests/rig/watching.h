/* For the tests of what the server says of the present. */
#pragma once

#include "tests/rig/fleet.h"

/* Seconds from now: a sample at `from`, and at each step of `every` before `to`. */
typedef struct {
    Time from, to, every;
} Beat;

/* The same CSV row at each beat: from this host, which it enrolls, or with NULL as an import. */
void send_samples(const Server *server, const char *host, const char *columns, const char *row,
                  Beat beat);

/* Asserts that the reply is JSON with status 200. */
json_t *server_get(const Server *server, const char *path);
