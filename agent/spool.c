#include "agent/spool.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/files.h"
#include "common/memory.h"
#include "common/sample_csv.h"
#include "common/units.h"

/* A file is what is sent at once, and what is dropped at once. */
#define FILE_BYTES (1 * MIB)
enum { FEWEST_FILES = 8 };

static double size_of(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 ? (double)status.st_size : 0;
}

static void make_room(Spool *spool, const Sentences *files, double wanted_bytes)
{
    for (size_t i = 0; i < files->count; i++)
        wanted_bytes += size_of(files->items[i]);
    for (size_t i = 0; i < files->count && wanted_bytes > spool->most_bytes; i++) {
        wanted_bytes -= size_of(files->items[i]);
        spool->files_dropped += unlink(files->items[i]) == 0;
    }
}

/* Room is made for a whole file at its start, so that adding to it need not look again. */
static void begin_file(Spool *spool, double file_bytes)
{
    AUTO(sentences_free) Sentences files = folder_list(spool->folder, ".csv");
    spool->open =
        1 + (files.count ? strtoull(path_name(files.items[files.count - 1]), NULL, 10) : 0);
    spool->open_bytes = 0;
    make_room(spool, &files, file_bytes);
}

/* A file that a crash or a full disk may have torn is never added to again. */
bool spool_add(Spool *spool, const Buffer *rows, Error *error)
{
    AUTO(buffer_free) Buffer text = {0};
    double file_bytes = fmin(FILE_BYTES, spool->most_bytes / FEWEST_FILES);
    if (!spool->open || (double)(spool->open_bytes + rows->length) > file_bytes) {
        sample_csv_full_header(&text);
        if ((double)(text.length + rows->length) > spool->most_bytes)
            return fail(error, "one batch of samples is larger than spool_limit");
        begin_file(spool, fmax(file_bytes, (double)(text.length + rows->length)));
    }
    buffer_append(&text, rows->data, rows->length);
    AUTO_FREE char *path = format_text("%s/%016llu.csv", spool->folder, spool->open);
    AUTO_CLOSE int file = open(
        path, O_WRONLY | O_APPEND | O_CLOEXEC | (spool->open_bytes ? 0 : O_CREAT | O_EXCL), 0600);
    errno = file < 0 ? errno : ENOSPC; /* which is what a short write means */
    if (file < 0 || write(file, text.data, text.length) != (ssize_t)text.length ||
        fdatasync(file) != 0) {
        spool->open = 0;
        return fail(error, "cannot write %s: %s", path, strerror(errno));
    }
    spool->open_bytes += text.length;
    return true;
}

char *spool_oldest(Spool *spool, Buffer *csv)
{
    AUTO(sentences_free) Sentences files = folder_list(spool->folder, ".csv");
    if (!files.count || !file_read(files.items[0], csv, &(Error){0}))
        return NULL;
    if (files.count == 1)
        spool->open = 0;
    /* A power cut can leave zeros, and half a line would be read as a wrong figure. */
    const char *last = strrchr(csv->data, '\n');
    csv->length = last ? (size_t)(last + 1 - csv->data) : 0;
    csv->data[csv->length] = '\0';
    return copy_text(files.items[0]);
}
