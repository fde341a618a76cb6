/* TLS for the API. */
#pragma once

#include <event2/bufferevent.h>
#include <openssl/types.h>

#include "common/error.h"

/* Starts with the two files' paths. */
typedef struct {
    const char *certificate_file, *key_file;
    SSL_CTX *context;
} Tls;

/* Reads the files, or reads them again. On failure the last certificate stays in use. */
bool tls_load(Tls *tls, Error *error);
void tls_free(Tls *tls);

/* For evhttp_set_bevcb, with a Tls that has been loaded. */
struct bufferevent *tls_connection(struct event_base *loop, void *tls);
