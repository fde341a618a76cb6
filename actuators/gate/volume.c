#include "actuators/gate/volume.h"

#include <errno.h>
#include <semaphore.h>

#include "actuators/gate/mirror.h"
#include "common/memory.h"

/* A request, and the thread that waits for its turn. */
typedef struct {
    Request request; /* first, so that one leads to the other */
    Volume *volume;
    bool is_released, is_asleep;
    sem_t wake;
    /* As things stood when it was released. */
    Store *store; /* NULL if the volume is broken */
    Mirror *mirror;
} Ticket;

static Request request_for(const Op *op)
{
    static const RequestKind kinds[] = {
        [OP_READ] = REQUEST_READ,  [OP_WRITE] = REQUEST_WRITE, [OP_ZERO] = REQUEST_ERASE,
        [OP_TRIM] = REQUEST_ERASE, [OP_FLUSH] = REQUEST_OTHER, [OP_EXTENTS] = REQUEST_OTHER};
    return (Request){.kind = kinds[op->kind], .offset = op->offset, .bytes = op->bytes};
}

static void release(Ticket *ticket)
{
    Volume *volume = ticket->volume;
    bool changes = ticket->request.kind == REQUEST_WRITE || ticket->request.kind == REQUEST_ERASE;
    ticket->store = volume->is_broken ? NULL : volume->store;
    ticket->mirror = changes && volume->is_mirrored ? volume->mirror : NULL;
    if (ticket->mirror)
        ticket->mirror->users++;
    volume->users++;
    ticket->is_released = true;
    if (ticket->is_asleep)
        sem_post(&ticket->wake);
}

void pool_dispatch(Gate *gate, GatePool *pool, double now_s)
{
    for (Request *request; (request = scheduler_next(&pool->scheduler, now_s));)
        release((Ticket *)request);
    gate_wake_by(gate, scheduler_wake_at(&pool->scheduler));
}

static void count_outstanding(Volume *volume, double change, double now_s)
{
    tally_count_outstanding(&volume->tally, change, now_s);
    tally_count_outstanding(&volume->pool->tally, change, now_s);
}

static void wait_for_turn(Ticket *ticket, bool crowded)
{
    Volume *volume = ticket->volume;
    double now_s = gate_lock(volume->gate);
    volume->crowded += crowded;
    count_outstanding(volume, 1, now_s);
    scheduler_submit(&volume->flow, &ticket->request, now_s);
    pool_dispatch(volume->gate, volume->pool, now_s);
    bool must_wait = ticket->is_asleep = !ticket->is_released;
    if (must_wait)
        sem_init(&ticket->wake, 0, 0);
    gate_unlock(volume->gate);
    while (must_wait && sem_wait(&ticket->wake) != 0) {
    }
}

static void complete(Ticket *ticket, bool failed, double now_s)
{
    Volume *volume = ticket->volume;
    scheduler_complete(&ticket->request, failed, now_s);
    tally_add(&volume->tally, &ticket->request, failed, now_s);
    tally_add(&volume->pool->tally, &ticket->request, failed, now_s);
    pool_dispatch(volume->gate, volume->pool, now_s);
}

int volume_run(Volume *volume, Op *op, bool crowded)
{
    Gate *gate = volume->gate;
    Ticket ticket = {.request = request_for(op), .volume = volume};
    Range range = {.start = op->offset, .end = op->offset + op->bytes};
    wait_for_turn(&ticket, crowded);
    if (ticket.mirror)
        mirror_lock_range(ticket.mirror, &range);
    int fault = ticket.store ? store_run(ticket.store, op) : EIO;
    double now_s = gate_lock(gate);
    if (op->kind == OP_FLUSH && volume->lost_writes) {
        volume->lost_writes = false;
        fault = EIO;
    }
    bool failed = fault != 0 && fault != ENOTSUP;
    if (failed)
        volume->last_error = phrase("%s", strerror(fault));
    complete(&ticket, failed, now_s);
    if (ticket.mirror) {
        gate_unlock(gate);
        if (!fault)
            mirror_repeat(ticket.mirror, op);
        now_s = gate_lock(gate);
        mirror_unlock_range(ticket.mirror, &range);
        ticket.mirror->users--;
    }
    count_outstanding(volume, -1, now_s);
    if (--volume->users == 0 && volume->flow.suspended)
        pthread_cond_broadcast(&gate->changed);
    gate_unlock(gate);
    return fault;
}

int pool_run_copy(Gate *gate, GatePool *pool, Store *store, Op *op)
{
    Request request = request_for(op);
    scheduler_bypass(&pool->copies, &request, gate_lock(gate));
    gate_unlock(gate);
    int fault = store_run(store, op);
    double now_s = gate_lock(gate);
    scheduler_complete(&request, fault != 0, now_s);
    pool_dispatch(gate, pool, now_s);
    gate_unlock(gate);
    return fault;
}

void volume_set_pool(Volume *volume, GatePool *pool, double now_s)
{
    GatePool *old = volume->pool;
    tally_count_outstanding(&old->tally, -volume->tally.outstanding, now_s);
    tally_count_outstanding(&pool->tally, volume->tally.outstanding, now_s);
    flow_move(&volume->flow, &pool->scheduler, now_s);
    volume->pool = pool;
    pool_dispatch(volume->gate, old, now_s);
}

/* Only a move changes the pool or the store meanwhile, and then the store is already open. */
static bool open_store(Volume *volume, Store *shape, Error *error)
{
    gate_lock(volume->gate);
    const Location *location = &volume->pool->location;
    gate_unlock(volume->gate);
    Store *store =
        volume->openers ? NULL : store_kind_at(location)->open(location, volume->name, error);
    if (!volume->openers && !store)
        return false;
    volume->openers++;
    gate_lock(volume->gate);
    volume->store = store ? store : volume->store;
    *shape = *volume->store;
    gate_unlock(volume->gate);
    return true;
}

static void count_out(Volume *volume, bool failed)
{
    gate_lock(volume->gate);
    if (failed) {
        volume->tally.errors++;
        volume->last_error = phrase("it cannot be opened; nbdkit's log says why");
    }
    volume->clients--;
    gate_unlock(volume->gate);
}

Volume *volume_attach(Gate *gate, const char *name, Store *shape, Error *error)
{
    gate_lock(gate);
    Volume *volume = gate_volume(gate, name, error);
    if (volume)
        volume->clients++;
    gate_unlock(gate);
    if (!volume)
        return NULL;
    pthread_mutex_lock(&volume->opening);
    bool opened = open_store(volume, shape, error);
    pthread_mutex_unlock(&volume->opening);
    if (!opened)
        count_out(volume, true);
    return opened ? volume : NULL;
}

void volume_detach(Volume *volume)
{
    pthread_mutex_lock(&volume->opening);
    gate_lock(volume->gate);
    Store *store = --volume->openers ? NULL : TAKE(volume->store);
    gate_unlock(volume->gate);
    store_close(&store);
    pthread_mutex_unlock(&volume->opening);
    count_out(volume, false);
}
