/* The web page: HTML made on the server, with no script. It calls the API's own handlers. */
#pragma once

#include "server/api/call.h"

extern const Route page_routes[];

/* As access_run, for a page: it gives a page whatever happens, and a form's fields as the query. */
json_t *web_run(const Route *route, Call *call, Error *error);

/* The session's secret in a Cookie header, to be freed; or NULL. The header may be NULL. */
char *session_cookie_in(const char *header);
