/* The server's life: start the parts in order, serve until a signal, and stop them again. */
#pragma once

#include "common/error.h"

typedef struct {
    const char *data_folder, *listen;
    const char *database; /* a libpq connection string, or NULL for a private cluster */
} ServerSettings;

bool server_run(const ServerSettings *settings, Error *error);
