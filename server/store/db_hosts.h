/* The hosts of a connection string. libpq tries them in order, so this gives each a turn first. */
#pragma once

#include "server/store/db.h"

/* Starts as {0}. */
typedef struct {
    Sentences conninfos; /* the same hosts, from the first on, from the second on, and so on */
    Sentences names;     /* of the host that each begins with, as "HOST:PORT" */
} DbHosts;

/* From an open connection, since the environment or a service file may be what names them. */
DbHosts db_hosts_of(const Db *db);
/* The one that an open connection has reached. */
size_t db_hosts_find(const DbHosts *hosts, const Db *db);
void db_hosts_free(DbHosts *hosts);
