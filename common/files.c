#include "common/files.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/memory.h"

void close_pointee(const int *file)
{
    int cause = errno;
    if (*file >= 0)
        close(*file);
    errno = cause;
}

static bool file_fail(Error *error, const char *verb, const char *path)
{
    bool gone = errno == ENOENT || errno == ENODEV;
    error_set(error, gone ? ERROR_ABSENT : ERROR_FAILED, "cannot %s %s: %s", verb, path,
              strerror(errno));
    return false;
}

bool descriptor_read(int file, Buffer *text)
{
    char block[16384];
    text->length = 0;
    buffer_add(text, "");
    for (ssize_t length; (length = pread(file, block, sizeof block, (off_t)text->length));) {
        if (length < 0)
            return false;
        buffer_append(text, block, (size_t)length);
    }
    return true;
}

bool file_read(const char *path, Buffer *text, Error *error)
{
    AUTO_CLOSE int file = open(path, O_RDONLY | O_CLOEXEC);
    return (file >= 0 && descriptor_read(file, text)) || file_fail(error, "read", path);
}

bool folder_sync_of(const char *path)
{
    AUTO_FREE char *copy = copy_text(path);
    AUTO_CLOSE int folder = open(dirname(copy), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    return folder >= 0 && fsync(folder) == 0;
}

static bool write_all(int file, const char *bytes, size_t length)
{
    for (ssize_t done; length; bytes += done, length -= (size_t)done)
        if ((done = write(file, bytes, length)) <= 0)
            return false;
    return true;
}

bool file_replace(const char *path, const char *bytes, size_t length, bool durable, Error *error)
{
    AUTO_FREE char *draft = format_text("%s.%d.new", path, (int)getpid());
    unlink(draft);
    AUTO_CLOSE int file = open(draft, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    if (file >= 0 && write_all(file, bytes, length) && (!durable || fsync(file) == 0) &&
        rename(draft, path) == 0 && (!durable || folder_sync_of(path)))
        return true;
    error_set(error, ERROR_FAILED, "cannot write %s: %s", path, strerror(errno));
    unlink(draft);
    return false;
}

bool file_poke(const char *path, const char *text, Error *error)
{
    AUTO_CLOSE int file = open(path, O_WRONLY | O_CLOEXEC);
    return (file >= 0 && write_all(file, text, strlen(text))) || file_fail(error, "write", path);
}

bool make_folders(const char *path)
{
    AUTO_FREE char *partial = copy_text(path);
    for (char *slash = strchr(partial, '/'); slash && slash[1]; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        mkdir(partial, 0755); /* if this matters, the last step fails too */
        *slash = '/';
    }
    return mkdir(path, 0700) == 0 || errno == EEXIST;
}

Sentences folder_list(const char *folder, const char *suffix)
{
    Sentences paths = {0};
    struct dirent **entries = NULL;
    int count = scandir(folder, &entries, NULL, alphasort);
    for (int i = 0; i < count; i++) {
        const char *name = entries[i]->d_name;
        if (name[0] != '.' && strlen(name) >= strlen(suffix) &&
            text_equal(name + strlen(name) - strlen(suffix), suffix))
            sentences_add(&paths, "%s/%s", folder, name);
        free(entries[i]);
    }
    free(entries);
    return paths;
}

const char *path_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

bool path_is_inside(const char *path, const char *folder)
{
    size_t length = strlen(folder);
    return text_starts_with(path, folder) && (length == 1 || path[length] == '/');
}

char *path_beside(const char *file, const char *path)
{
    return path[0] == '/' ? copy_text(path)
                          : format_text("%.*s%s", (int)(path_name(file) - file), file, path);
}

char *absolute_beside(const char *file, const char *path)
{
    AUTO_FREE char *beside = path_beside(file, path);
    AUTO_FREE char *here = beside[0] == '/' ? NULL : getcwd(NULL, 0);
    return here ? format_text("%s/%s", here, beside) : TAKE(beside);
}

/* A lock of the open file: children can inherit it, and it can be tested without being taken. */
int lock_try(const char *path)
{
    int file = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    if (file < 0 || fcntl(file, F_OFD_SETLK, &(struct flock){.l_type = F_WRLCK}) == 0)
        return file;
    close_pointee(&file);
    return -1;
}

bool lock_is_held(const char *path)
{
    AUTO_CLOSE int file = open(path, O_RDWR | O_CLOEXEC);
    struct flock lock = {.l_type = F_WRLCK};
    return file >= 0 && fcntl(file, F_OFD_GETLK, &lock) == 0 && lock.l_type != F_UNLCK;
}

void allow_many_open_files(void)
{
    struct rlimit files;
    if (getrlimit(RLIMIT_NOFILE, &files) == 0)
        setrlimit(RLIMIT_NOFILE, &(struct rlimit){files.rlim_max, files.rlim_max});
}
