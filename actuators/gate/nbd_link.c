#include "actuators/gate/nbd_link.h"

#include <errno.h>
#include <libnbd.h>
#include <poll.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <sys/eventfd.h>
#include <sys/socket.h>
#include <unistd.h>

#include "common/memory.h"
#include "common/threads.h"

enum { LOOK_EVERY_MS = 250, SAFE_REQUEST_BYTES = 32 << 20 };

struct NbdLink {
    struct nbd_handle *nbd;
    double timeout_s;
    bool can_flush, can_fua, can_trim, can_zero, can_fast_zero, has_extents;
    pthread_t reader;
    int kick;
    atomic_bool closing, broken;
    atomic_int pending;
};

typedef struct {
    sem_t ended;
    int fault;
} Call;

static int note_outcome(void *call, int *fault)
{
    ((Call *)call)->fault = *fault;
    return 1;
}

/* libnbd calls this once for each command, even one that it refused. */
static void end_call(void *call)
{
    sem_post(&((Call *)call)->ended);
}

static int note_extents(void *op, const char *context, uint64_t offset, uint32_t *entries,
                        size_t count, int *fault)
{
    (void)context, (void)offset, (void)fault;
    for (size_t i = 0;
         i + 1 < count && op_add_extent(op, (Extent){entries[i], entries[i + 1] & LIBNBD_STATE_HOLE,
                                                     entries[i + 1] & LIBNBD_STATE_ZERO});
         i += 2) {
    }
    return 0;
}

static int64_t issue(const NbdLink *link, Op *op, nbd_completion_callback done)
{
    uint32_t fua = op->fua && link->can_fua ? LIBNBD_CMD_FLAG_FUA : 0;
    uint32_t zeroing = (op->may_trim ? 0 : LIBNBD_CMD_FLAG_NO_HOLE) |
                       (op->must_be_fast ? LIBNBD_CMD_FLAG_FAST_ZERO : 0);
    switch (op->kind) {
    case OP_READ:
        return nbd_aio_pread(link->nbd, op->data, op->bytes, op->offset, done, 0);
    case OP_WRITE:
        return nbd_aio_pwrite(link->nbd, op->data, op->bytes, op->offset, done, fua);
    case OP_ZERO:
        return nbd_aio_zero(link->nbd, op->bytes, op->offset, done, fua | zeroing);
    case OP_TRIM:
        return nbd_aio_trim(link->nbd, op->bytes, op->offset, done, fua);
    case OP_FLUSH:
        return nbd_aio_flush(link->nbd, done, 0);
    default:
        return nbd_aio_block_status(
            link->nbd, op->bytes, op->offset,
            (nbd_extent_callback){.callback = note_extents, .user_data = op}, done,
            op->extent_room == 1 ? LIBNBD_CMD_FLAG_REQ_ONE : 0);
    }
}

static int call_server(NbdLink *link, Op *op)
{
    Call call = {.fault = EIO};
    sem_init(&call.ended, 0, 0);
    link->pending++;
    int refusal = issue(link, op, (nbd_completion_callback){note_outcome, &call, end_call}) < 0
                      ? nbd_get_errno()
                      : 0;
    if (nbd_aio_get_direction(link->nbd) & LIBNBD_AIO_DIRECTION_WRITE || nbd_aio_is_dead(link->nbd))
        eventfd_write(link->kick, 1);
    while (sem_wait(&call.ended) != 0) {
    }
    link->pending--;
    sem_destroy(&call.ended);
    int fault = refusal ? refusal : call.fault;
    if (fault == ESHUTDOWN ||
        (fault && (nbd_aio_is_dead(link->nbd) || nbd_aio_is_closed(link->nbd))))
        link->broken = true;
    /* To a client, these would mean that the gate itself is going away. */
    return fault == ENOTCONN || (fault && link->broken) ? EIO : fault;
}

int nbd_link_run(NbdLink *link, Op *op)
{
    if ((op->kind == OP_FLUSH && !link->can_flush) ||
        (op->kind == OP_EXTENTS && !link->has_extents))
        return 0;
    if ((op->kind == OP_TRIM && !link->can_trim) ||
        (op->kind == OP_ZERO && !(op->must_be_fast ? link->can_fast_zero : link->can_zero)))
        return ENOTSUP;
    int fault = call_server(link, op);
    return !fault && op->fua && !link->can_fua && link->can_flush
               ? call_server(link, &(Op){.kind = OP_FLUSH})
               : fault;
}

/* Gives whether the socket had anything to say. */
static bool serve_socket(NbdLink *link, int socket)
{
    unsigned direction = nbd_aio_get_direction(link->nbd);
    struct pollfd files[] = {
        {socket, (short)(POLLIN | (direction & LIBNBD_AIO_DIRECTION_WRITE ? POLLOUT : 0)), 0},
        {link->kick, POLLIN, 0}};
    poll(files, COUNT_OF(files), LOOK_EVERY_MS);
    if (files[1].revents)
        eventfd_read(link->kick, &(eventfd_t){0});
    direction = nbd_aio_get_direction(link->nbd);
    if (files[0].revents & ~POLLOUT && direction & LIBNBD_AIO_DIRECTION_READ)
        nbd_aio_notify_read(link->nbd);
    else if (files[0].revents && direction & LIBNBD_AIO_DIRECTION_WRITE)
        nbd_aio_notify_write(link->nbd);
    return files[0].revents != 0;
}

/* Shutting the socket makes libnbd fail every command that is pending. */
static void *read_replies(void *argument)
{
    NbdLink *link = argument;
    int socket = dup(nbd_aio_get_fd(link->nbd)); /* libnbd closes its own when the link dies */
    for (double heard_s = monotonic_seconds();
         !link->closing && !nbd_aio_is_dead(link->nbd) && !nbd_aio_is_closed(link->nbd);) {
        if (serve_socket(link, socket) || !link->pending)
            heard_s = monotonic_seconds();
        else if (monotonic_seconds() - heard_s > link->timeout_s)
            shutdown(socket, SHUT_RDWR);
    }
    close(socket);
    link->broken = true;
    return NULL;
}

static bool connect_within(struct nbd_handle *nbd, const char *uri, double timeout_s, Error *error)
{
    double until_s = monotonic_seconds() + timeout_s;
    bool going = nbd && nbd_set_uri_allow_local_file(nbd, true) == 0 &&
                 nbd_add_meta_context(nbd, LIBNBD_CONTEXT_BASE_ALLOCATION) == 0 &&
                 nbd_aio_connect_uri(nbd, uri) == 0;
    while (going && nbd_aio_is_connecting(nbd) && monotonic_seconds() < until_s)
        going = nbd_poll(nbd, LOOK_EVERY_MS) >= 0;
    return (going && nbd_aio_is_ready(nbd)) ||
           fail(error, "cannot connect to %s: %s", uri,
                going || !nbd_get_error() ? "it does not answer" : nbd_get_error());
}

static void describe(struct nbd_handle *nbd, Store *shape)
{
    int64_t least = nbd_get_block_size(nbd, LIBNBD_SIZE_MINIMUM),
            most = nbd_get_block_size(nbd, LIBNBD_SIZE_MAXIMUM);
    shape->size = (uint64_t)nbd_get_size(nbd);
    shape->writable = nbd_is_read_only(nbd) == 0;
    shape->least_block = least > 0 ? (uint32_t)least : 1;
    shape->most_bytes = most > 0 && most < SAFE_REQUEST_BYTES ? (uint32_t)most : SAFE_REQUEST_BYTES;
}

NbdLink *nbd_link_open(const char *uri, double timeout_s, Store *shape, Error *error)
{
    struct nbd_handle *nbd = nbd_create();
    int kick = connect_within(nbd, uri, timeout_s, error) ? eventfd(0, EFD_CLOEXEC) : -1;
    if (kick < 0) {
        if (nbd && nbd_aio_is_ready(nbd))
            error_set(error, ERROR_FAILED, "too many files are open to connect to %s", uri);
        nbd_close(nbd);
        return NULL;
    }
    describe(nbd, shape);
    NbdLink *link = NEW(NbdLink, 1);
    *link =
        (NbdLink){.nbd = nbd,
                  .timeout_s = timeout_s,
                  .kick = kick,
                  .can_flush = nbd_can_flush(nbd) == 1,
                  .can_fua = nbd_can_fua(nbd) == 1,
                  .can_trim = nbd_can_trim(nbd) == 1,
                  .can_zero = nbd_can_zero(nbd) == 1,
                  .can_fast_zero = nbd_can_fast_zero(nbd) == 1,
                  .has_extents = nbd_can_meta_context(nbd, LIBNBD_CONTEXT_BASE_ALLOCATION) == 1};
    thread_start(&link->reader, read_replies, link);
    return link;
}

bool nbd_link_is_broken(const NbdLink *link)
{
    return link->broken;
}

void nbd_link_close(NbdLink *link)
{
    link->closing = true;
    eventfd_write(link->kick, 1);
    pthread_join(link->reader, NULL);
    if (nbd_aio_is_ready(link->nbd))
        nbd_aio_disconnect(link->nbd, 0);
    nbd_close(link->nbd);
    close(link->kick);
    free(link);
}
