#include "server/web/page.h"

#include <ctype.h>
#include <openssl/evp.h>
#include <openssl/sha.h>
#include <string.h>

#include "common/memory.h"
#include "planner/report/report.h"

static void add_link(Buffer *page, const char *path, const char *label, const char *section)
{
    html_add(page,
             text_equal(path, section) ? "<a href=\"%s\" aria-current=\"page\">%s</a>"
                                       : "<a href=\"%s\">%s</a>",
             path, label);
}

static void add_menu(Buffer *page, const Call *call, const char *section)
{
    add_link(page, "/", "Pools", section);
    add_link(page, "/plans", "Plans", section);
    for (const Report *const *report = reports; *report; report++)
        add_link(page, phrase("/reports/%s", (*report)->name).text, (*report)->label, section);
    if (!call->cookie)
        return;
    page_open_form(page, call, "/sign-out", "");
    html_add(page, "<button title=\"Signed in as %s (%s)\">Sign out</button></form>",
             call->token_name ? call->token_name : "admin", role_names[call->role]);
}

void page_begin(Buffer *page, const Call *call, const char *title, const char *section)
{
    html_begin(page, title);
    buffer_add(page, "<header><nav><b class=\"brand\">Headroom</b>");
    if (call->role >= ROLE_VIEWER)
        add_menu(page, call, section);
    buffer_add(page, "</nav></header>\n<main>\n");
}

/* The one style sheet, by its digest, and nothing else: no script, frame or foreign form. */
static void add_policy(Call *call)
{
    unsigned char digest[SHA256_DIGEST_LENGTH], encoded[2 * SHA256_DIGEST_LENGTH];
    EVP_EncodeBlock(encoded, SHA256((const unsigned char *)html_style, strlen(html_style), digest),
                    sizeof digest);
    AUTO_FREE char *policy =
        format_text("default-src 'none'; style-src 'sha256-%s'; img-src data:; "
                    "form-action 'self'; frame-ancestors 'none'; base-uri 'none'",
                    encoded);
    call_header(call, "Content-Security-Policy", policy);
    call_header(call, "Referrer-Policy", "no-referrer");
}

json_t *page_finish(Buffer *page, Call *call)
{
    buffer_add(page, "</main>\n");
    html_end(page);
    add_policy(call);
    return call_text(call, HTML_TYPE, page);
}

json_t *page_download(Buffer *text, Call *call, const char *content_type, const char *name)
{
    AUTO_FREE char *disposition = format_text("attachment; filename=\"%s\"", name);
    call_header(call, "Content-Disposition", disposition);
    add_policy(call);
    return call_text(call, content_type, text);
}

json_t *page_redirect(Call *call, const char *path)
{
    call->status = 303;
    call_header(call, "Location", path);
    return call_text(call, "text/plain", &(Buffer){0});
}

void page_open_form(Buffer *page, const Call *call, const char *path, const char *style)
{
    AUTO_FREE char *proof = session_proof(call);
    html_add(page,
             "<form method=\"post\" action=\"%s\" class=\"%s\"><input type=\"hidden\" "
             "name=\"proof\" value=\"%s\">",
             path, style, proof);
}

void page_add_field(Buffer *page, const Call *call, const char *key, const char *label,
                    const char *example)
{
    html_add(page,
             "<label>%s<input name=\"%s\" value=\"%s\" placeholder=\"%s\" size=\"%zu\"></label>",
             label, key, json_get_text(call->query, key), example, text_width(example) + 4);
}

void page_add_error(Buffer *page, const Error *error)
{
    Error shown = *error;
    shown.message[0] = (char)toupper((unsigned char)shown.message[0]);
    html_add(page, "<p class=\"alert\" role=\"alert\">%s%s%s</p>\n", shown.message,
             *shown.hint ? "; " : "", shown.hint);
}
