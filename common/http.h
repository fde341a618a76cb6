/* An HTTP client: libcurl, with its traps closed. */
#pragma once

#include <stdatomic.h>

#include "common/error.h"
#include "common/text.h"

typedef struct {
    const char *method, *url;
    const char *token;        /* sent as a bearer token; may be NULL */
    const char *content_type; /* NULL if there is no body */
    const char *body;
    size_t body_length;
    long timeout_s;
    const char *idempotency_key; /* may be NULL */
    const atomic_bool *stop;     /* if not NULL, setting it ends the request within a second */
    const char *ca_file; /* for https, all that it trusts; NULL for the system's authorities */
} HttpRequest;

typedef struct {
    long status;
    Buffer body;
} HttpReply;

#define NOT_TRUSTED "its certificate cannot be verified" /* how such an error begins */
#define NOT_TLS "it does not speak TLS"

/* True if any reply came, whatever its status. The error gives the cause, and not the address. */
bool http_send(const HttpRequest *request, HttpReply *reply, Error *error);
void http_reply_free(HttpReply *reply);

/* Whether it is http or https. If it is, any slashes at its end are taken off. */
bool url_check(char *url, Error *error);
/* Adds "?key=value" or "&key=value" to a URL, escaped. Does nothing if `value` is NULL. */
void url_add_parameter(Buffer *url, const char *key, const char *value);
