/* Brings a database's schema up to this build's. */
#pragma once

#include "server/store/db.h"

typedef struct {
    const char *file, *sql;
} Migration;

/* From schema/, in order. The first is version 1. */
extern const Migration migrations[];
extern const size_t migration_count;

/* Runs those that the database lacks, in one transaction. A newer schema is refused, untouched. */
bool schema_upgrade(Db *db, const Migration *steps, size_t count, Error *error);
