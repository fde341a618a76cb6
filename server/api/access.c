#include "server/api/access.h"

#include <string.h>

#include "common/memory.h"
#include "server/store/agents.h"
#include "server/store/borrow.h"

enum { LONGEST_WHY = 1000 };

static bool identify_agent(Call *call, Error *error)
{
    free(TAKE(call->agent));
    if (!agents_identify(call->db, call->token_digest, &call->agent, error) || call->agent)
        return call->agent != NULL;
    call->status = 401;
    return bad_input(error, "no agent has this token; \"headroom enroll HOST\" makes one");
}

/* Digests are compared, so the time that it takes says nothing of a token. */
bool access_identify_person(Call *call, Error *error)
{
    free(TAKE(call->token_name));
    call->role = text_equal(call->token_digest, call->admin_digest) ? ROLE_ADMIN : ROLE_ANYONE;
    return call->role == ROLE_ADMIN || !call->token_digest ||
           tokens_identify(call->db, call->token_digest, &call->token_name, &call->role, error);
}

bool access_allows(Call *call, Role needed, Error *error)
{
    needed = needed ? needed : ROLE_ADMIN;
    if (call->role >= needed)
        return true;
    call->status = call->role == ROLE_ANYONE ? 401 : 403;
    if (call->role == ROLE_ANYONE)
        return bad_input(error, NEEDS_A_TOKEN);
    error_set(error, ERROR_BAD_INPUT,
              "this needs the role %s, and the token \"%s\" has the role %s", role_names[needed],
              call->token_name, role_names[call->role]);
    return hint(error, "an admin can make one with \"headroom token create NAME --role %s\"",
                role_names[needed]);
}

/* A server's admin.token has no name, so there the name is the caller's own word. */
bool access_name_actor(Call *call, Error *error)
{
    const char *by = json_get_text(call->query, "by"), *why = json_get_text(call->query, "why");
    call->actor = (Actor){call->token_name ? call->token_name
                          : by             ? by
                                           : "admin",
                          why && *why ? why : NULL};
    if (by && !name_check(by, error))
        return error_at(error, "by");
    return !why || (strlen(why) <= LONGEST_WHY && text_is_printable(why)) ||
           bad_input(error, "\"why\" must be one line of at most %d bytes", LONGEST_WHY);
}

json_t *access_run(const Route *route, Call *call, Error *error)
{
    bool may = route->role == ROLE_AGENT
                   ? identify_agent(call, error)
                   : access_identify_person(call, error) &&
                         access_allows(call, route->role, error) && access_name_actor(call, error);
    return may ? route->handle(call, error) : NULL;
}

static const char *person_of(const Call *call)
{
    return call->token_name ? call->token_name : "";
}

bool access_note_requester(const Call *call, Error *error)
{
    return DB_RUN(call->db, error, "UPDATE plans SET requested_by = $2 WHERE id = $1",
                  integer_text(call->id).text, person_of(call));
}

bool access_check_second_person(Call *call, Error *error)
{
    AUTO_ROWS PGresult *own =
        DB_QUERY(call->db, error, "SELECT FROM plans WHERE id = $1 AND requested_by = $2",
                 integer_text(call->id).text, person_of(call));
    if (!own || !PQntuples(own))
        return own != NULL;
    AUTO(site_return) const StoredSite *stored = site_borrow(call->db, error);
    if (!stored)
        return false;
    if (!stored->site.automation.second_person)
        return true;
    call->status = 403;
    error_set(
        error, ERROR_BAD_INPUT,
        "plan %s was asked for with this token, and the site says that a second person approves",
        integer_text(call->id).text);
    return hint(error, "have an operator with another token approve it");
}
