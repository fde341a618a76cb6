#include "server/data_folder.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#include "common/files.h"
#include "common/memory.h"
#include "common/places.h"
#include "server/token.h"

enum { LOCK_TRIES = 40, LOCK_PAUSE_US = 50000 };

static bool take_lock(DataFolder *folder, Error *error)
{
    int lock = open(folder->path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (lock < 0)
        return fail(error, "cannot use the data folder %s: %s", folder->path, strerror(errno));
    folder->lock = lock;
    /* A server that was just killed may take a moment to let go. */
    for (int tries = 0; tries < LOCK_TRIES; tries++) {
        if (flock(lock, LOCK_EX | LOCK_NB) == 0)
            return true;
        usleep(LOCK_PAUSE_US);
    }
    error_set(error, ERROR_FAILED, "another headroomd is using the data folder %s", folder->path);
    return hint(error, "stop it, or give this one its own --data");
}

static bool write_token(const char *path, Error *error)
{
    AUTO_FREE char *token = token_make(error);
    AUTO_FREE char *line = token ? format_text("%s\n", token) : NULL;
    return line && file_replace(path, line, strlen(line), true, error);
}

bool data_folder_open(const char *path, DataFolder *folder, Error *error)
{
    *folder = (DataFolder){0};
    folder->path = make_folders(path) ? realpath(path, NULL) : NULL;
    if (!folder->path) {
        error_set(error, ERROR_FAILED, "cannot create the data folder %s: %s", path,
                  strerror(errno));
        return hint(error, "choose another with --data");
    }
    AUTO_FREE char *token_path = format_text("%s/" TOKEN_FILE_NAME, folder->path);
    if (!take_lock(folder, error) ||
        (access(token_path, F_OK) != 0 && !write_token(token_path, error)))
        return false;
    folder->token = token_read(token_path, error);
    return folder->token || hint(error, "remove the file to get a new token");
}

void data_folder_close(DataFolder *folder)
{
    if (folder->lock > 0)
        close(folder->lock);
    free(folder->path);
    free(folder->token);
    *folder = (DataFolder){0};
}
