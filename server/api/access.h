/* Who is calling, and whether they may. docs/security.md has the model. */
#pragma once

#include "server/api/call.h"

/* Sets the call's role and name from its token's digest; ROLE_ANYONE if that is no person's. */
bool access_identify_person(Call *call, Error *error);
/* Of one who has been identified. It sets the status if not. */
bool access_allows(Call *call, Role needed, Error *error);
/* Sets the call's actor, for the audit log. */
bool access_name_actor(Call *call, Error *error);

/* Runs an API route's handler, if the caller may. */
json_t *access_run(const Route *route, Call *call, Error *error);

/* Both are inside the caller's transaction. The second refuses where the site has that rule. */
bool access_note_requester(const Call *call, Error *error);
bool access_check_second_person(Call *call, Error *error);
