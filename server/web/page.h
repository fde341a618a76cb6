/* What the server's pages share. */
#pragma once

#include "common/views/html.h"
#include "server/api/call.h"

#define HTML_TYPE "text/html; charset=utf-8"

Handler show_pools, show_plans, ask_for_plan, show_plan, download_plan, decide_plan,
    show_first_report, show_report, download_report, sign_in, sign_out;

/* Up to <main>. `section` is the path of the menu's entry that the page is under. */
void page_begin(Buffer *page, const Call *call, const char *title, const char *section);
/* The handler's reply. It empties `page`. */
json_t *page_finish(Buffer *page, Call *call);
/* A whole page or CSV, for the browser to save under this name. It empties `text`. */
json_t *page_download(Buffer *text, Call *call, const char *content_type, const char *name);
json_t *page_redirect(Call *call, const char *path);

/* A form that posts, with the proof that it came from this site. The caller closes it. */
void page_open_form(Buffer *page, const Call *call, const char *path, const char *style);
/* With the value that the query has for it. */
void page_add_field(Buffer *page, const Call *call, const char *key, const char *label,
                    const char *example);
void page_add_error(Buffer *page, const Error *error);

/* What every form of a session carries. To be freed. */
char *session_proof(const Call *call);
/* Sets the call's token from its cookie, if it has one and no token of its own. */
bool session_resume(Call *call, Error *error);
/* `complaint` may be NULL. */
json_t *sign_in_page(Call *call, const char *path, const char *complaint);
