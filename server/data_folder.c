#include "server/data_folder.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/memory.h"
#include "common/places.h"
#include "common/text.h"

enum { TOKEN_BYTES = 32, LOCK_TRIES = 40, LOCK_PAUSE_US = 50000 };

static bool make_folders(const char *path)
{
    AUTO_FREE char *partial = copy_text(path);
    for (char *slash = strchr(partial, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        mkdir(partial, 0755); /* if this matters, the last step fails too */
        *slash = '/';
    }
    return mkdir(path, 0700) == 0 || errno == EEXIST;
}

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

/* Whole or not at all, even across a crash. */
static bool write_token(const DataFolder *folder, const char *path, Error *error)
{
    unsigned char bytes[TOKEN_BYTES];
    if (getrandom(bytes, sizeof bytes, 0) != sizeof bytes)
        return fail(error, "cannot get random bytes for a token: %s", strerror(errno));
    AUTO(buffer_free) Buffer text = {0};
    for (size_t i = 0; i < sizeof bytes; i++)
        buffer_format(&text, "%02x", bytes[i]);
    buffer_add(&text, "\n");
    AUTO_FREE char *draft = format_text("%s.new", path);
    unlink(draft);
    int file = open(draft, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    bool written = file >= 0 && write(file, text.data, text.length) == (ssize_t)text.length &&
                   fsync(file) == 0 && rename(draft, path) == 0 && fsync(folder->lock) == 0;
    int cause = errno;
    if (file >= 0)
        close(file);
    return written || fail(error, "cannot write %s: %s", path, strerror(cause));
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
        (access(token_path, F_OK) != 0 && !write_token(folder, token_path, error)))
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
