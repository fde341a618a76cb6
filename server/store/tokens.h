/* Tokens with roles, and the browsers that have signed in with them. */
#pragma once

#include "server/store/db.h"

/* From ROLE_VIEWER on, each may do all that the one before may. */
typedef enum { ROLE_ANYONE = 1, ROLE_AGENT, ROLE_VIEWER, ROLE_OPERATOR, ROLE_ADMIN, ROLE_END } Role;

extern const char *const role_names[ROLE_END];

/* Of a person's token; 0 if there is no such role. */
Role role_named(const char *name);

/* `*added` is false if a token of that name still works. */
bool tokens_add(Db *db, const char *name, Role role, const char *digest, bool *added, Error *error);
bool tokens_revoke(Db *db, const char *name, bool *found, Error *error);
/* [{name, role, created, revoked}]. NULL on error. */
json_t *tokens_list(Db *db, Error *error);
/* `*name` is to be freed, and NULL if no token has that digest. */
bool tokens_identify(Db *db, const char *digest, char **name, Role *role, Error *error);

enum { SESSION_LENGTH = 12 * HOUR };

bool sessions_add(Db *db, const char *digest, const char *token_digest, Error *error);
bool sessions_remove(Db *db, const char *digest, Error *error);
/* `*token_digest` is to be freed, and NULL if there is no such session, or it has run out. */
bool sessions_find(Db *db, const char *digest, char **token_digest, Error *error);
