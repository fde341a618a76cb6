/* Signing in and out. A browser holds a random secret in a cookie, and never the token. */
#include <string.h>

#include "common/memory.h"
#include "server/api/access.h"
#include "server/token.h"
#include "server/web/page.h"
#include "server/web/web.h"

#define COOKIE "headroom_session="

char *session_cookie_in(const char *header)
{
    AUTO_FREE char *cookies = copy_text(header);
    for (char *rest = cookies, *cookie; (cookie = strsep(&rest, "; "));)
        if (text_starts_with(cookie, COOKIE) && token_is_well_formed(cookie + strlen(COOKIE)))
            return copy_text(cookie + strlen(COOKIE));
    return NULL;
}

char *session_proof(const Call *call)
{
    AUTO_FREE char *seed = format_text("a form of %s", call->cookie ? call->cookie : "");
    return token_digest(seed);
}

bool session_resume(Call *call, Error *error)
{
    if (call->token_digest)
        free(TAKE(call->cookie));
    AUTO_FREE char *digest = call->cookie ? token_digest(call->cookie) : NULL;
    return !digest || sessions_find(call->db, digest, &call->token_digest, error);
}

static void set_cookie(Call *call, const char *secret, int seconds)
{
    AUTO_FREE char *cookie = format_text(COOKIE "%s; Path=/; Max-Age=%d; HttpOnly; SameSite=Lax%s",
                                         secret, seconds, call->is_secure ? "; Secure" : "");
    call_header(call, "Set-Cookie", cookie);
}

json_t *sign_in_page(Call *call, const char *path, const char *complaint)
{
    Buffer page = {0};
    page_begin(&page, call, "Sign in", NULL);
    buffer_add(&page, "<h1>Sign in</h1>\n");
    if (complaint)
        html_add(&page, "<p class=\"alert\" role=\"alert\">%s</p>\n", complaint);
    html_add(&page,
             "<form method=\"post\" action=\"/sign-in\" class=\"card\"><input type=\"hidden\" "
             "name=\"then\" value=\"%s\">"
             "<label>Token<input type=\"password\" name=\"token\" size=\"40\" "
             "autocomplete=\"current-password\" "
             "required autofocus></label><button class=\"first\">Sign in</button></form>\n"
             "<p class=\"faint\">Paste the text of <code>admin.token</code> in the server's data "
             "folder, or a "
             "token from <code>headroom token create</code>.</p>\n",
             path);
    return page_finish(&page, call);
}

/* Only ever one of this site's own pages. */
static const char *destination(const Call *call)
{
    const char *path = json_get_text(call->query, "then");
    bool is_own = path && path[0] == '/' && path[1] != '/' &&
                  !path[strspn(path, "/abcdefghijklmnopqrstuvwxyz0123456789")];
    return is_own ? path : "/";
}

json_t *sign_in(Call *call, Error *error)
{
    AUTO_FREE char *token = copy_text(json_get_text(call->query, "token"));
    free(call->token_digest);
    call->token_digest = token ? token_digest(text_trim(token)) : NULL;
    if (!access_identify_person(call, error))
        return NULL;
    if (call->role == ROLE_ANYONE) {
        call->status = 401;
        return sign_in_page(call, destination(call), "That is not a token of this server's.");
    }
    AUTO_FREE char *secret = token_make(error);
    AUTO_FREE char *digest = secret ? token_digest(secret) : NULL;
    if (!digest || !sessions_add(call->db, digest, call->token_digest, error))
        return NULL;
    set_cookie(call, secret, SESSION_LENGTH);
    return page_redirect(call, destination(call));
}

json_t *sign_out(Call *call, Error *error)
{
    AUTO_FREE char *digest = call->cookie ? token_digest(call->cookie) : NULL;
    if (digest && !sessions_remove(call->db, digest, error))
        return NULL;
    set_cookie(call, "", 0);
    return page_redirect(call, "/");
}
