/* The routes that make, list and revoke people's tokens. */
#include "common/memory.h"
#include "common/names.h"
#include "server/api/call.h"
#include "server/token.h"

static json_t *get_tokens(Call *call, Error *error)
{
    return tokens_list(call->db, error);
}

static bool read_name_of(const json_t *body, const char **name, Error *error)
{
    return body && optional_text(body, "name", name, error) &&
           name_check(*name ? *name : "", error);
}

static bool read_role_of(const json_t *body, Role *role, Error *error)
{
    const char *text;
    if (!optional_text(body, "role", &text, error))
        return false;
    *role = role_named(text);
    if (*role)
        return true;
    error_set(error, ERROR_BAD_INPUT, "a token's role is viewer, operator or admin, not \"%s\"",
              text ? text : "");
    return text_equal(text, role_names[ROLE_AGENT]) &&
           hint(error, "\"headroom enroll HOST\" makes an agent's token");
}

static bool add_token(Call *call, const char *name, Role role, const char *token, Error *error)
{
    AUTO_FREE char *digest = token_digest(token);
    bool added;
    if (text_equal(name, THE_SERVER))
        return bad_input(error, "the audit log calls the server itself \"%s\"; choose another name",
                         name);
    if (!db_run(call->db, "BEGIN", error) ||
        !tokens_add(call->db, name, role, digest, &added, error))
        return false;
    if (added)
        return audit_add(call->db, call->actor, 0, error, "made the %s token %s", role_names[role],
                         name) &&
               db_run(call->db, "COMMIT", error);
    call->status = 409;
    error_set(error, ERROR_BAD_INPUT, "there is already a token \"%s\"", name);
    return hint(error, "to replace it, revoke it first");
}

static json_t *post_token(Call *call, Error *error)
{
    AUTO_JSON json_t *body = call_object(call, (const char *const[]){"name", "role", NULL}, error);
    const char *name;
    Role role;
    AUTO_FREE char *token = read_name_of(body, &name, error) && read_role_of(body, &role, error)
                                ? token_make(error)
                                : NULL;
    return token && add_token(call, name, role, token, error)
               ? json_pack("{s:s, s:s, s:s}", "name", name, "role", role_names[role], "token",
                           token)
               : NULL;
}

static json_t *revoke_token(Call *call, Error *error)
{
    AUTO_JSON json_t *body = call_object(call, (const char *const[]){"name", NULL}, error);
    const char *name;
    bool found;
    if (!read_name_of(body, &name, error) || !db_run(call->db, "BEGIN", error) ||
        !tokens_revoke(call->db, name, &found, error))
        return NULL;
    if (!found) {
        call->status = 404;
        error_set(error, ERROR_BAD_INPUT, "there is no token \"%s\"", name);
        error_set_hint(error, "\"headroom token list\" lists them");
        return NULL;
    }
    return audit_add(call->db, call->actor, 0, error, "revoked the token %s", name) &&
                   db_run(call->db, "COMMIT", error)
               ? json_pack("{s:s, s:b}", "name", name, "revoked", true)
               : NULL;
}

const Route token_routes[] = {
    {"GET", API "tokens", get_tokens, LANE_QUICK, ROLE_ADMIN},
    {"POST", API "tokens", post_token, LANE_QUICK, ROLE_ADMIN},
    {"POST", API "tokens/revoke", revoke_token, LANE_QUICK, ROLE_ADMIN},
    {0},
};
