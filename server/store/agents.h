/* The hosts' agents: their tokens, their last reports, and what is wanted of them. */
#pragma once

#include "server/store/db.h"

/* A host that is already enrolled gets the new token in place of its old one. */
/* With NULL `workloads` it keeps those that it had. Gives them, or JSON null; NULL on error. */
json_t *agents_enroll(Db *db, const char *name, const char *token_digest, const json_t *workloads,
                      Error *error);
bool agents_revoke(Db *db, const char *name, bool *found, Error *error);
/* `*name` is to be freed; it is NULL if no agent has that token. */
bool agents_identify(Db *db, const char *token_digest, char **name, Error *error);

bool agents_take_report(Db *db, const char *name, const char *report, Error *error);
/* [{name, live, revoked, enrolled, seen, report}], by name. Reports are read-only. NULL on error.
 */
json_t *agents_list(Db *db, Error *error);

/* `states` is {host: what is wanted of it}. `*changed` is set if any differs from what was there.
 */
bool agents_put_desired(Db *db, const json_t *states, bool *changed, Error *error);
/* With its `version`; JSON null until the executor has first put one. NULL on error. */
json_t *agents_get_desired(Db *db, const char *name, Error *error);

/* In SQL, of a row of agents. It reports every five seconds. */
#define SQL_AGENT_IS_LIVE "(token_digest IS NOT NULL AND seen > now() - interval '17 seconds')"
