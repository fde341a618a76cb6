/*
 * A pool that is an NBD server. A volume is the export of its name. All its clients share one
 * connection, so a flush covers every one's writes, and that connection is made anew if it breaks.
 */
#include <ctype.h>
#include <errno.h>
#include <stdatomic.h>
#include <string.h>

#include "actuators/gate/nbd_link.h"
#include "common/memory.h"
#include "common/text.h"
#include "common/threads.h"

#define RECONNECT_EVERY_S 1.0

typedef struct {
    Store store;
    char *uri;
    double timeout_s, retry_at_s;
    pthread_rwlock_t relinking;
    NbdLink *link; /* NULL while it is down */
    /* Counts of acknowledged changes: all of them, and those that a flush has covered. */
    _Atomic uint64_t changes, flushed;
    atomic_bool lost_changes;
} NbdStore;

static void add_escaped(Buffer *uri, const char *text)
{
    for (const unsigned char *at = (const unsigned char *)text; *at; at++)
        buffer_format(uri, (*at < 128 && isalnum(*at)) || strchr("/-._", *at) ? "%c" : "%%%02X",
                      *at);
}

/* Where its path begins, or would. */
static const char *path_in(const char *uri)
{
    const char *authority = strstr(uri, "://") + strlen("://");
    return authority + strcspn(authority, "/?");
}

char *nbd_uri_settle(const char *uri, const char *folder, Error *error)
{
    static const char *const schemes[] = {"nbd://", "nbds://", "nbd+unix://", "nbds+unix://"};
    size_t scheme = 0;
    while (scheme < COUNT_OF(schemes) && !text_starts_with(uri, schemes[scheme]))
        scheme++;
    const char *rest = scheme < COUNT_OF(schemes) ? path_in(uri) + (*path_in(uri) == '/') : NULL;
    const char *socket = strstr(uri, "socket=");
    if (!rest || (*rest && *rest != '?') || (strstr(schemes[scheme], "unix") && !socket)) {
        error_set(error, ERROR_BAD_INPUT,
                  "\"%s\" is not the URI of an NBD server, with no export's name", uri);
        error_set_hint(error, "write it like nbd://host:10809 or nbd+unix:///?socket=slow.sock");
        return NULL;
    }
    const char *path = socket ? socket + strlen("socket=") : "/";
    if (*path == '/' || strncasecmp(path, "%2F", 3) == 0)
        return copy_text(uri);
    Buffer settled = {0};
    buffer_append(&settled, uri, (size_t)(path - uri));
    add_escaped(&settled, folder);
    buffer_add(&settled, path);
    return buffer_take(&settled);
}

static char *export_uri(const Location *location, const char *volume)
{
    const char *path = path_in(location->uri);
    Buffer uri = {0};
    buffer_format(&uri, "%.*s/", (int)(path - location->uri), location->uri);
    add_escaped(&uri, volume);
    buffer_add(&uri, path + (*path == '/'));
    return buffer_take(&uri);
}

/* The server may have lost what it had not flushed. The next flush says so, as fsync would. */
static void relink(NbdStore *self)
{
    pthread_rwlock_wrlock(&self->relinking);
    if (self->link && nbd_link_is_broken(self->link)) {
        nbd_link_close(TAKE(self->link));
        if (self->changes != self->flushed)
            self->lost_changes = true;
        self->flushed = self->changes;
    }
    if (!self->link && monotonic_seconds() >= self->retry_at_s) {
        Store shape;
        self->link = nbd_link_open(self->uri, self->timeout_s, &shape, &(Error){0});
        if (self->link && shape.size < self->store.size)
            nbd_link_close(TAKE(self->link));
        self->retry_at_s = self->link ? 0 : monotonic_seconds() + RECONNECT_EVERY_S;
    }
    pthread_rwlock_unlock(&self->relinking);
}

static int run_linked(NbdStore *self, Op *op)
{
    uint64_t changes = self->changes;
    int fault = nbd_link_run(self->link, op);
    if (!fault && op->kind == OP_FLUSH) {
        self->flushed = changes;
        return atomic_exchange(&self->lost_changes, false) ? EIO : 0;
    }
    if (!fault && !op->fua && op->kind != OP_READ && op->kind != OP_EXTENTS)
        self->changes++;
    return fault;
}

static int run(Store *store, Op *op)
{
    NbdStore *self = (NbdStore *)store;
    pthread_rwlock_rdlock(&self->relinking);
    if (!self->link || nbd_link_is_broken(self->link)) {
        pthread_rwlock_unlock(&self->relinking);
        relink(self);
        pthread_rwlock_rdlock(&self->relinking);
    }
    int fault = self->link ? run_linked(self, op) : EIO;
    pthread_rwlock_unlock(&self->relinking);
    return fault;
}

/* A later connection's flush might not cover this one's writes. */
static void close_store(Store *store)
{
    NbdStore *self = (NbdStore *)store;
    if (self->link && self->changes != self->flushed)
        nbd_link_run(self->link, &(Op){.kind = OP_FLUSH});
    if (self->link)
        nbd_link_close(self->link);
    pthread_rwlock_destroy(&self->relinking);
    free(self->uri);
    free(self);
}

static Store *open_store(const Location *location, const char *volume, Error *error)
{
    NbdStore *self = NEW(NbdStore, 1);
    *self = (NbdStore){.store.kind = &nbd_stores,
                       .uri = export_uri(location, volume),
                       .timeout_s = location->timeout_s,
                       .relinking = PTHREAD_RWLOCK_WRITER_NONRECURSIVE_INITIALIZER_NP};
    self->link = nbd_link_open(self->uri, self->timeout_s, &self->store, error);
    if (self->link)
        return &self->store;
    close_store(&self->store);
    return NULL;
}

static bool claim(Store *store, bool alone)
{
    (void)store, (void)alone;
    return true;
}

/* NBD cannot make an export, so it must be there. */
static Store *create(const Spot *spot, const Store *like, Error *error)
{
    Store *store = open_store(spot->location, spot->volume, error);
    if (!store ||
        (store->size == like->size && store->writable && store->least_block <= like->least_block))
        return store;
    error_set(error, ERROR_FAILED,
              "%s must be writable, in blocks of %u, and hold exactly %ju bytes; it has %ju",
              ((NbdStore *)store)->uri, like->least_block, (uintmax_t)like->size,
              (uintmax_t)store->size);
    close_store(store);
    return NULL;
}

static bool publish(const Spot *spot, Error *error)
{
    (void)spot, (void)error;
    return true;
}

static bool wipe(const Spot *spot, Error *error)
{
    AUTO(store_close) Store *store = open_store(spot->location, spot->volume, error);
    if (!store)
        return false;
    int fault = store_run(store, &(Op){OP_ZERO, .bytes = store->size, .may_trim = true});
    fault = fault ? fault : store_run(store, &(Op){.kind = OP_FLUSH});
    return !fault || fail(error, "cannot zero %s: %s", ((NbdStore *)store)->uri, strerror(fault));
}

static bool tidy(const Spot *spot, bool switched, Error *error)
{
    return switched || wipe(spot, error);
}

static char *retire(const Spot *spot)
{
    return export_uri(spot->location, spot->volume);
}

const StoreKind nbd_stores = {open_store, run,  close_store, claim, create,
                              publish,    tidy, retire,      wipe};
