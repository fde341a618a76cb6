#include "agent/link.h"

#include <string.h>

#include "common/http.h"
#include "common/memory.h"
#include "common/places.h"

enum { SAMPLES_TIMEOUT_S = 60 };

bool link_open(Link *link, const Settings *settings, const atomic_bool *stop, Error *error)
{
    *link =
        (Link){settings->server, token_read(settings->token_file, error), stop, settings->ca_file};
    return link->token || hint(error, "\"headroom enroll HOST\" prints a token for this file");
}

void link_close(Link *link)
{
    free(TAKE(link->token));
}

json_t *link_call(const Link *link, const char *path, const char *body, long timeout_s,
                  Error *error)
{
    AUTO_FREE char *url = format_text("%s/api/v1/agent/%s", link->server, path);
    HttpRequest request = {.method = body ? "POST" : "GET",
                           .url = url,
                           .token = link->token,
                           .content_type = body ? "text/plain; charset=utf-8" : NULL,
                           .body = body,
                           .body_length = body ? strlen(body) : 0,
                           .timeout_s = timeout_s,
                           .stop = link->stop,
                           .ca_file = link->ca_file};
    AUTO(http_reply_free) HttpReply reply = {0};
    if (!http_send(&request, &reply, error)) {
        error_set_prefix(error, "cannot reach the server at %s", link->server);
        return NULL;
    }
    AUTO_JSON json_t *json = json_parse(reply.body.data, reply.body.length, &(Error){0});
    const char *message = json_get_text(json, "error");
    if (json_is_object(json) && reply.status == 200)
        return json_incref(json);
    if (message)
        error_set(error,
                  reply.status == 400   ? ERROR_BAD_INPUT
                  : reply.status == 401 ? ERROR_ABSENT
                                        : ERROR_FAILED,
                  "the server at %s says: %s", link->server, message);
    else
        error_set(error, ERROR_FAILED, "%s does not answer as a Headroom server does (HTTP %ld)",
                  link->server, reply.status);
    return NULL;
}

bool link_send_samples(const Link *link, const char *csv, Error *error)
{
    AUTO_JSON json_t *reply = link_call(link, "samples", csv, SAMPLES_TIMEOUT_S, error);
    return reply != NULL;
}
