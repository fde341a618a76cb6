#include "agent/link.h"

#include <string.h>

#include "common/memory.h"
#include "common/places.h"

enum { SAMPLES_TIMEOUT_S = 60 };

bool link_open(Link *link, const Settings *settings, const atomic_bool *stop, Error *error)
{
    *link = (Link){settings->server, NEW(ServerMemory, 1), token_read(settings->token_file, error),
                   stop, settings->ca_file};
    return link->token || hint(error, "\"headroom enroll HOST\" prints a token for this file");
}

void link_close(Link *link)
{
    free(TAKE(link->token));
    free(TAKE(link->memory));
}

json_t *link_ask(const Link *link, const char *path, const char *body, long timeout_s,
                 ServerReply *reply, Error *error)
{
    AUTO_FREE char *url = format_text("/api/v1/agent/%s", path);
    HttpRequest request = {.method = body ? "POST" : "GET",
                           .url = url,
                           .token = link->token,
                           .content_type = body ? "text/plain; charset=utf-8" : NULL,
                           .body = body,
                           .body_length = body ? strlen(body) : 0,
                           .timeout_s = timeout_s,
                           .stop = link->stop,
                           .ca_file = link->ca_file};
    if (!servers_send(link->servers, link->memory, &request, true, reply, error))
        return NULL;
    long status = reply->http.status;
    AUTO_JSON json_t *json =
        json_parse(reply->http.body.data, reply->http.body.length, &(Error){0});
    const char *message = json_get_text(json, "error");
    if (json_is_object(json) && status == 200)
        return json_incref(json);
    if (message)
        error_set(error,
                  status == 400   ? ERROR_BAD_INPUT
                  : status == 401 ? ERROR_ABSENT
                                  : ERROR_FAILED,
                  "the server at %s says: %s", reply->server, message);
    else
        error_set(error, ERROR_FAILED, "%s does not answer as a Headroom server does (HTTP %ld)",
                  reply->server, status);
    return NULL;
}

json_t *link_call(const Link *link, const char *path, const char *body, long timeout_s,
                  Error *error)
{
    AUTO(server_reply_free) ServerReply reply = {0};
    return link_ask(link, path, body, timeout_s, &reply, error);
}

bool link_send_samples(const Link *link, const char *csv, Error *error)
{
    AUTO_JSON json_t *reply = link_call(link, "samples", csv, SAMPLES_TIMEOUT_S, error);
    return reply != NULL;
}
