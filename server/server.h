/* The server's life: start the parts in order, serve until a signal, and stop them again. */
#pragma once

#include "server/webhooks/receiver.h"

typedef struct {
    const char *data_folder, *listen;
    const char *database; /* a libpq connection string, or NULL for a private cluster */
    const char *certificate_file, *key_file; /* both NULL for plain HTTP */
    bool allows_plain_http;                  /* beyond loopback */
    double rate;                             /* requests a second, for each token */
    Receivers receivers;
} ServerSettings;

bool server_run(const ServerSettings *settings, Error *error);
