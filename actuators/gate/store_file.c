/* A pool that is a folder. A volume is the file, or the block device, of its name. */
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <sys/uio.h>
#include <unistd.h>

#include "actuators/gate/store.h"
#include "common/files.h"
#include "common/memory.h"
#include "common/units.h"

enum { PAGE = 4096, MOST_BYTES = 1 << 30 };

typedef struct {
    Store store;
    int file;
    uint64_t block; /* that direct I/O is aligned to */
    /* A write to part of a block reads the block first, and nothing may change it meanwhile. */
    pthread_rwlock_t patching;
} FileStore;

static int transfer(int file, bool writes, char *data, uint64_t bytes, uint64_t offset, bool fua)
{
    for (ssize_t done; bytes; data += done, offset += (size_t)done, bytes -= (size_t)done) {
        done = !writes ? pread(file, data, bytes, (off_t)offset)
                       : pwritev2(file, &(struct iovec){data, bytes}, 1, (off_t)offset,
                                  fua ? RWF_DSYNC : 0);
        if (done <= 0)
            return done < 0 ? errno : EIO;
    }
    return 0;
}

static bool is_aligned(const FileStore *self, const Op *op)
{
    return op->offset % self->block == 0 && op->bytes % self->block == 0;
}

/* nbdkit's buffers are not aligned, so whole blocks go through one that is. */
static int transfer_direct(const FileStore *self, const Op *op)
{
    uint64_t lead = op->offset % self->block, start = op->offset - lead;
    uint64_t span = (lead + op->bytes + self->block - 1) / self->block * self->block;
    AUTO_FREE void *blocks = NULL;
    if (posix_memalign(&blocks, PAGE, span) != 0)
        return ENOMEM;
    int fault = op->kind == OP_READ || !is_aligned(self, op)
                    ? transfer(self->file, false, blocks, span, start, false)
                    : 0;
    if (fault)
        return fault;
    if (op->kind == OP_READ) {
        memcpy(op->data, (char *)blocks + lead, op->bytes);
        return 0;
    }
    memcpy((char *)blocks + lead, op->data, op->bytes);
    return transfer(self->file, true, blocks, span, start, op->fua);
}

static int erase(const FileStore *self, const Op *op)
{
    int mode = op->kind == OP_TRIM || op->may_trim ? FALLOC_FL_PUNCH_HOLE : FALLOC_FL_ZERO_RANGE;
    /* On a block device the kernel may write the zeros itself, which is not fast. */
    if (mode == FALLOC_FL_ZERO_RANGE && op->must_be_fast && !S_ISREG(self->store.mode))
        return ENOTSUP;
    if (fallocate(self->file, mode | FALLOC_FL_KEEP_SIZE, (off_t)op->offset, (off_t)op->bytes) != 0)
        return errno == EINVAL || errno == ENODEV ? ENOTSUP : errno;
    return op->fua && fdatasync(self->file) != 0 ? errno : 0;
}

static int find_extents(const FileStore *self, Op *op)
{
    for (off_t at = (off_t)op->offset, end;; at = end) {
        off_t data = lseek(self->file, at, SEEK_DATA);
        if (data < 0 && errno != ENXIO)
            return errno == EINVAL ? 0 : errno;
        bool hole = data != at;
        end = data < 0 ? (off_t)self->store.size : hole ? data : lseek(self->file, at, SEEK_HOLE);
        if (end <= at || !op_add_extent(op, (Extent){(uint64_t)(end - at), hole, hole}))
            return 0;
    }
}

static int change_direct(FileStore *self, const Op *op)
{
    if (is_aligned(self, op))
        pthread_rwlock_rdlock(&self->patching);
    else
        pthread_rwlock_wrlock(&self->patching);
    int fault = op->kind == OP_WRITE ? transfer_direct(self, op) : erase(self, op);
    pthread_rwlock_unlock(&self->patching);
    return fault;
}

static int run(Store *store, Op *op)
{
    FileStore *self = (FileStore *)store;
    if (op->kind == OP_FLUSH)
        return fdatasync(self->file) == 0 ? 0 : errno;
    if (op->kind == OP_EXTENTS)
        return find_extents(self, op);
    if (store->is_direct)
        return op->kind == OP_READ ? transfer_direct(self, op) : change_direct(self, op);
    return op->kind == OP_READ || op->kind == OP_WRITE
               ? transfer(self->file, op->kind == OP_WRITE, op->data, op->bytes, op->offset,
                          op->fua)
               : erase(self, op);
}

/* It locks the first byte, which QEMU's own locks leave alone. */
static bool claim(Store *store, bool alone)
{
    struct flock lock = {.l_type = alone ? F_WRLCK : F_RDLCK, .l_len = 1};
    return fcntl(((FileStore *)store)->file, F_OFD_SETLK, &lock) == 0 ||
           (errno != EAGAIN && errno != EACCES);
}

/* A last block that is only partly there could not be written without growing the file. */
static bool go_direct(FileStore *self)
{
    self->block = PAGE;
#ifdef STATX_DIOALIGN
    struct statx status;
    if (statx(self->file, "", AT_EMPTY_PATH, STATX_DIOALIGN, &status) == 0 &&
        status.stx_mask & STATX_DIOALIGN)
        self->block = status.stx_dio_offset_align;
#endif
    return self->block && self->store.size % self->block == 0 &&
           fcntl(self->file, F_SETFL, O_DIRECT) == 0;
}

static void close_store(Store *store)
{
    FileStore *self = (FileStore *)store;
    close(self->file);
    pthread_rwlock_destroy(&self->patching);
    free(self);
}

static Store *open_path(const char *path, bool direct, Error *error)
{
    int file = open(path, O_RDWR | O_CLOEXEC);
    bool writable = file >= 0;
    if (!writable && (errno == EACCES || errno == EROFS || errno == EPERM))
        file = open(path, O_RDONLY | O_CLOEXEC);
    struct stat status;
    off_t size = file >= 0 && fstat(file, &status) == 0 ? lseek(file, 0, SEEK_END) : -1;
    if (size < 0) {
        error_set(error, ERROR_FAILED, "cannot open %s: %s", path, strerror(errno));
        close_pointee(&file);
        return NULL;
    }
    FileStore *self = NEW(FileStore, 1);
    *self = (FileStore){.store = {&file_stores, (uint64_t)size, 512 * (uint64_t)status.st_blocks, 1,
                                  MOST_BYTES, status.st_mode, writable, false},
                        .file = file,
                        .patching = PTHREAD_RWLOCK_WRITER_NONRECURSIVE_INITIALIZER_NP};
    self->store.is_direct = direct && go_direct(self);
    /* Another gate may have moved it between the opening and the lock. */
    struct stat now;
    if (claim(&self->store, false) && stat(path, &now) == 0 && now.st_ino == status.st_ino)
        return &self->store;
    close_store(&self->store);
    error_set(error, ERROR_FAILED, "another gate is moving %s", path);
    return NULL;
}

static char *own_path(const Spot *spot)
{
    return format_text("%s/%s", spot->location->directory, spot->volume);
}

static char *draft_path(const Spot *spot)
{
    return format_text("%s/.moving-%s", spot->location->directory, spot->move_id);
}

static char *kept_path(const Spot *spot)
{
    return format_text("%s/%s.moved-%.8s", spot->location->directory, spot->volume, spot->move_id);
}

static Store *open_store(const Location *location, const char *volume, Error *error)
{
    AUTO_FREE char *path = own_path(&(Spot){location, volume, NULL});
    return open_path(path, location->direct, error);
}

static bool check_room(const Spot *spot, const Store *like, Error *error)
{
    AUTO_FREE char *path = own_path(spot);
    struct statvfs room;
    if (lstat(path, &(struct stat){0}) == 0)
        return fail(error, "%s is already there", path);
    if (statvfs(spot->location->directory, &room) != 0)
        return fail(error, "cannot use %s: %s", spot->location->directory, strerror(errno));
    double free_bytes = (double)room.f_bavail * (double)room.f_frsize;
    return (double)like->used_bytes <= free_bytes ||
           fail(error, "it needs %s, and %s has %s free",
                size_phrase((double)like->used_bytes).text, spot->location->directory,
                size_phrase(free_bytes).text);
}

/* It is hidden until it is whole, so that no gate can ever serve half a copy. */
static Store *create(const Spot *spot, const Store *like, Error *error)
{
    AUTO_FREE char *path = draft_path(spot);
    unlink(path);
    if (!check_room(spot, like, error))
        return NULL;
    AUTO_CLOSE int file = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    Store *store = NULL;
    if (file >= 0 && ftruncate(file, (off_t)like->size) == 0 &&
        fchmod(file, (like->mode & 0666) | 0600) == 0)
        store = open_path(path, spot->location->direct, error);
    else
        error_set(error, ERROR_FAILED, "cannot create %s: %s", path, strerror(errno));
    if (!store)
        unlink(path);
    return store;
}

/* It has both names until the switch is on record, which shows after a crash whose file it is. */
static bool publish(const Spot *spot, Error *error)
{
    AUTO_FREE char *draft = draft_path(spot);
    AUTO_FREE char *path = own_path(spot);
    return (link(draft, path) == 0 && folder_sync_of(path)) ||
           fail(error, "cannot create %s: %s", path, strerror(errno));
}

static bool tidy(const Spot *spot, bool switched, Error *error)
{
    AUTO_FREE char *draft = draft_path(spot);
    AUTO_FREE char *path = own_path(spot);
    struct stat ours, named;
    if (lstat(draft, &ours) != 0)
        return true;
    bool unpublish = !switched && lstat(path, &named) == 0 && named.st_ino == ours.st_ino;
    return ((!unpublish || (unlink(path) == 0 && folder_sync_of(path))) && unlink(draft) == 0) ||
           fail(error, "cannot remove %s: %s", draft, strerror(errno));
}

/* Under its own name, it could be served again by mistake. The names in /dev are not ours. */
static char *retire(const Spot *spot)
{
    AUTO_FREE char *path = own_path(spot);
    AUTO_FREE char *kept = kept_path(spot);
    struct stat status;
    if (lstat(kept, &status) != 0 && lstat(path, &status) == 0 &&
        (S_ISREG(status.st_mode) || !text_starts_with(path, "/dev/")) && rename(path, kept) == 0)
        folder_sync_of(kept);
    return lstat(kept, &status) == 0 ? TAKE(kept) : TAKE(path);
}

static bool remove_kept(const Spot *spot, Error *error)
{
    AUTO_FREE char *kept = kept_path(spot);
    AUTO_FREE char *path = own_path(spot);
    struct stat status;
    const char *name = lstat(kept, &status) == 0 ? kept : lstat(path, &status) == 0 ? path : NULL;
    if (name && !S_ISREG(status.st_mode))
        return bad_input(error, "%s is a link or a device, so it is for you to remove", name);
    return unlink(kept) == 0 || errno == ENOENT ||
           fail(error, "cannot remove %s: %s", kept, strerror(errno));
}

const StoreKind file_stores = {open_store, run,  close_store, claim,      create,
                               publish,    tidy, retire,      remove_kept};
