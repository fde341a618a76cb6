/* The agent's calls to its servers, each safe to repeat. Any thread may make one. docs/api.md lists
 * the routes. */
#pragma once

#include "agent/settings.h"
#include "common/servers.h"

typedef struct {
    const char *servers;
    ServerMemory *memory;
    char *token;
    const atomic_bool *stop; /* may be NULL */
    const char *ca_file;
} Link;

bool link_open(Link *link, const Settings *settings, const atomic_bool *stop, Error *error);
void link_close(Link *link);

/*
 * `path` follows "/api/v1/agent/". With a body it is a POST. NULL on error, which is
 * ERROR_BAD_INPUT only if the server refused the body itself, so that sending it again is of no
 * use; and ERROR_ABSENT if the server knows no such agent.
 */
json_t *link_call(const Link *link, const char *path, const char *body, long timeout_s,
                  Error *error);
/* The same, and `reply` says which server answered, and when it was asked. */
json_t *link_ask(const Link *link, const char *path, const char *body, long timeout_s,
                 ServerReply *reply, Error *error);
bool link_send_samples(const Link *link, const char *csv, Error *error);
