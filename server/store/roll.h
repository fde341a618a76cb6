/*
 * The roll of the servers that share the database. It is kept in advisory locks, so it needs no
 * disk and no clock, and a session that ends drops out by itself. A server has a number, which its
 * lifeline holds, and which each of its other sessions carries.
 */
#pragma once

#include "server/store/db.h"

/* Which cluster it is, and how often that has been promoted. */
typedef struct {
    Phrase cluster;
    int64_t timeline;
} Lineage;

bool lineage_load(Db *db, Lineage *lineage, Error *error);

/* For the lifeline: takes a new number, and listens for news. */
bool roll_enter(Db *db, int64_t *number, Error *error);
/* For any other session. It fails unless that number's lifeline is in this very database. */
bool roll_join(Db *db, int64_t number, Error *error);
/*
 * {number: pulse} of the other servers. A pulse is a text that changes whenever its lifeline
 * speaks; false if there is no lifeline; null if this user may not see it. NULL on error.
 */
json_t *roll_call(Db *db, int64_t own_number, Error *error);
/* Ends all its sessions, which undoes their transactions and frees their locks. */
bool roll_strike(Db *db, const char *number, Error *error);

/* Tells every server, at the commit, that some host has a new desired state. */
bool news_send(Db *db, Error *error);
/* Whether any has come to a lifeline since the last call. It does not wait. */
bool news_take(Db *db);
