/* The parts of imports that are on their way. Nothing else sees them until they are committed. */
#pragma once

#include "server/store/db.h"

/* It drops those that were left unfinished a day ago. */
bool imports_begin(Db *db, int64_t *id, Error *error);
/* Keeps others off it until the transaction ends. */
bool imports_hold(Db *db, int64_t id, bool *found, Error *error);
/* In place of any part of that number. */
bool imports_add_part(Db *db, int64_t id, int64_t number, const char *text, Error *error);
/* That it has parts 1 to `count`, and no others. */
bool imports_check_parts(Db *db, int64_t id, int64_t count, Error *error);
bool imports_load_part(Db *db, int64_t id, int64_t number, char **text, Error *error);
bool imports_drop(Db *db, int64_t id, Error *error);
