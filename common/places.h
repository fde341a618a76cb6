/* Where the server and the command line meet when nobody says otherwise. */
#pragma once

#include "common/error.h"

#define DEFAULT_LISTEN "127.0.0.1:7461"
#define TOKEN_FILE_NAME "admin.token"

/* /var/lib/headroom for root, else headroom in the user's XDG state folder. To be freed. */
char *default_data_folder(void);
/* headroom/client.yaml in the user's XDG configuration folder. To be freed. */
char *client_settings_path(void);

/* The one word in a token file, to be freed; or NULL. */
char *token_read(const char *path, Error *error);
