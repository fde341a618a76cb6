#include "collectors/space.h"

#include <fcntl.h>
#include <fts.h>
#include <math.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "common/files.h"
#include "common/memory.h"

enum { BLOCK_BYTES = 512 }; /* of st_blocks */

double filesystem_used(const char *path)
{
    struct statvfs system;
    return statvfs(path, &system) == 0
               ? (double)(system.f_blocks - system.f_bfree) * (double)system.f_frsize
               : NAN;
}

double filesystem_free(const char *path)
{
    struct statvfs system;
    return statvfs(path, &system) == 0 ? (double)system.f_bavail * (double)system.f_frsize : NAN;
}

static double walk_folder(const char *path, const atomic_bool *stop)
{
    FTS *walk = fts_open((char *const[]){(char *)path, NULL},
                         FTS_PHYSICAL | FTS_COMFOLLOW | FTS_XDEV | FTS_NOCHDIR, NULL);
    double bytes = walk ? 0 : NAN;
    for (const FTSENT *entry; !isnan(bytes) && (entry = fts_read(walk));) {
        if (entry->fts_info == FTS_DNR || (stop && atomic_load(stop)))
            bytes = NAN;
        else if (entry->fts_info == FTS_F || entry->fts_info == FTS_D)
            bytes += (double)entry->fts_statp->st_blocks * BLOCK_BYTES;
    }
    if (walk)
        fts_close(walk);
    return bytes;
}

double space_used(const char *path, const atomic_bool *stop)
{
    struct stat status, parent;
    if (stat(path, &status) != 0)
        return NAN;
    if (S_ISBLK(status.st_mode)) {
        AUTO_CLOSE int device = open(path, O_RDONLY | O_CLOEXEC);
        off_t size = device < 0 ? -1 : lseek(device, 0, SEEK_END);
        return size < 0 ? NAN : (double)size;
    }
    if (!S_ISDIR(status.st_mode))
        return (double)status.st_blocks * BLOCK_BYTES;
    AUTO_FREE char *above = format_text("%s/..", path);
    bool is_mount = stat(above, &parent) == 0 &&
                    (parent.st_dev != status.st_dev || parent.st_ino == status.st_ino);
    return is_mount ? filesystem_used(path) : walk_folder(path, stop);
}
