/* Who did what, when and why. An entry belongs in the transaction of the deed that it records. */
#pragma once

#include "server/store/db.h"

typedef struct {
    const char *who;
    const char *why; /* may be NULL */
} Actor;

#define THE_SERVER "headroom"

/* `plan` is 0 if it concerns none. */
bool audit_add(Db *db, Actor actor, int64_t plan, Error *error, const char *format, ...)
    __attribute__((format(printf, 5, 6)));
/* The last `most` entries, oldest first, of one plan or with 0 of all. NULL on error. */
json_t *audit_list(Db *db, int64_t plan, int64_t most, Error *error);
