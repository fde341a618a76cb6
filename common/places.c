#include "common/places.h"

#include <pwd.h>
#include <string.h>
#include <unistd.h>

#include "common/memory.h"
#include "common/textfile.h"

static char *user_path(const char *variable, const char *below_home, const char *name)
{
    const char *folder = getenv(variable), *home = getenv("HOME");
    if (folder && folder[0] == '/')
        return format_text("%s/%s", folder, name);
    if (!home || !*home) {
        const struct passwd *user = getpwuid(geteuid());
        home = user ? user->pw_dir : "";
    }
    return format_text("%s/%s/%s", home, below_home, name);
}

char *default_data_folder(void)
{
    return geteuid() == 0 ? copy_text("/var/lib/headroom")
                          : user_path("XDG_STATE_HOME", ".local/state", "headroom");
}

char *client_settings_path(void)
{
    return user_path("XDG_CONFIG_HOME", ".config", "headroom/client.yaml");
}

char *token_read(const char *path, Error *error)
{
    AUTO(buffer_free) Buffer text = {0};
    if (!textfile_read(path, &text, error))
        return NULL;
    const char *token = text_trim(text.data);
    if (*token && text_is_printable(token) && !strchr(token, ' '))
        return copy_text(token);
    error_set(error, ERROR_BAD_INPUT, "%s:1: a token file holds one word, and this does not", path);
    return NULL;
}
