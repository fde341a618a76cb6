#include "actuators/gate/mirror.h"

#include <string.h>
#include <time.h>

#include "actuators/gate/volume.h"
#include "common/memory.h"
#include "common/numbers.h"

/* A chunk holds up the writes that overlap it, and the pool, so a slow copy takes small ones. */
enum { BLOCK = 4096, SMALLEST_CHUNK = 64 << 10, LARGEST_CHUNK = 1 << 20, CHUNKS_A_SECOND = 50 };
enum { LONGEST_SURVEY = 1 << 30 };

static bool is_first_in_line(const Mirror *mirror, const Range *range)
{
    for (const Range *other = TAILQ_FIRST(&mirror->ranges); other != range;
         other = TAILQ_NEXT(other, link))
        if (other->start < range->end && range->start < other->end)
            return false;
    return true;
}

void mirror_lock_range(Mirror *mirror, Range *range)
{
    Gate *gate = mirror->volume->gate;
    gate_lock(gate);
    TAILQ_INSERT_TAIL(&mirror->ranges, range, link);
    while (!is_first_in_line(mirror, range))
        pthread_cond_wait(&gate->changed, &gate->mutex);
    gate_unlock(gate);
}

void mirror_unlock_range(Mirror *mirror, Range *range)
{
    bool awaited = !mirror->volume->is_mirrored;
    for (const Range *later = TAILQ_NEXT(range, link); later; later = TAILQ_NEXT(later, link))
        awaited |= later->start < range->end && range->start < later->end;
    TAILQ_REMOVE(&mirror->ranges, range, link);
    if (awaited)
        pthread_cond_broadcast(&mirror->volume->gate->changed);
}

/* The target is flushed before the switch, and a trim there must not bring old data back. */
void mirror_repeat(Mirror *mirror, const Op *change)
{
    Gate *gate = mirror->volume->gate;
    Op op = {change->kind == OP_WRITE ? OP_WRITE : OP_ZERO, change->offset, change->bytes,
             change->data, .may_trim = change->kind == OP_TRIM || change->may_trim};
    int fault = pool_run_copy(gate, mirror->to, mirror->target, &op);
    if (!fault)
        return;
    gate_lock(gate);
    mirror->fault = fault;
    mirror->volume->is_mirrored = false;
    pthread_cond_broadcast(&gate->changed);
    gate_unlock(gate);
}

static bool blame(const GatePool *pool, int fault, Error *error)
{
    return fail(error, "pool \"%s\": %s", pool->name, strerror(fault));
}

/* With the mutex held. */
static bool may_go_on(const Mirror *mirror, Error *error)
{
    if (mirror->stop || mirror->volume->gate->closing) {
        error_set(error, ERROR_CANCELLED, "it was stopped");
        return false;
    }
    return !mirror->fault || blame(mirror->to, mirror->fault, error);
}

static bool run_on(Mirror *mirror, bool on_target, Op *op, Error *error)
{
    GatePool *pool = on_target ? mirror->to : mirror->from;
    int fault =
        pool_run_copy(mirror->volume->gate, pool, on_target ? mirror->target : mirror->source, op);
    return !fault || blame(pool, fault, error);
}

static void wait_for_change(Gate *gate, double seconds)
{
    struct timespec until;
    clock_gettime(CLOCK_MONOTONIC, &until);
    long nanoseconds = until.tv_nsec + (long)(fmin(seconds, 1) * 1e9);
    until = (struct timespec){until.tv_sec + nanoseconds / 1000000000, nanoseconds % 1000000000};
    pthread_cond_clockwait(&gate->changed, &gate->mutex, CLOCK_MONOTONIC, &until);
}

/* One pass over the data of the source or the target. */
typedef struct {
    Mirror *mirror;
    bool on_target;
    bool (*visit)(Mirror *mirror, Op *read, Error *error);
    Bucket pace;
    char *buffer;
} Pass;

/* Waits until the speed, which may change meanwhile, allows a chunk. Gives its size, or 0. */
static uint64_t next_chunk(Pass *pass, uint64_t offset, uint64_t end, Error *error)
{
    Mirror *mirror = pass->mirror;
    Gate *gate = mirror->volume->gate;
    uint64_t bytes = 0;
    double now_s = gate_lock(gate);
    for (; !bytes && may_go_on(mirror, error); now_s = monotonic_seconds()) {
        double chunk =
            clamp(mirror->bytes_per_second / CHUNKS_A_SECOND, SMALLEST_CHUNK, LARGEST_CHUNK);
        uint64_t wanted = size_min((uint64_t)chunk / SMALLEST_CHUNK * SMALLEST_CHUNK, end - offset);
        bucket_set(&pass->pace, mirror->bytes_per_second, 2 * chunk, now_s);
        double wait_s = bucket_ready_at(&pass->pace, (double)wanted) - now_s;
        if (wait_s > 0)
            wait_for_change(gate, wait_s);
        else
            bytes = wanted;
    }
    bucket_take(&pass->pace, (double)bytes, now_s);
    if (!pass->on_target) {
        mirror->done_bytes = (double)offset;
        mirror->copied_bytes += (double)bytes;
    }
    gate_unlock(gate);
    return bytes;
}

/* A hole needs no lock: whatever fills it from now on is repeated on the target. */
static bool walk(Pass *pass, Error *error)
{
    uint64_t size = pass->mirror->source->size;
    for (uint64_t offset = 0, end; offset < size; offset = end) {
        Extent extent;
        Op survey = {OP_EXTENTS, offset, size_min(size - offset, LONGEST_SURVEY),
                     .extents = &extent, .extent_room = 1};
        if (!run_on(pass->mirror, pass->on_target, &survey, error))
            return false;
        end = offset + extent.length;
        for (uint64_t bytes; !extent.is_zero && offset < end; offset += bytes)
            if (!(bytes = next_chunk(pass, offset, end, error)) ||
                !pass->visit(pass->mirror, &(Op){OP_READ, offset, bytes, .data = pass->buffer},
                             error))
                return false;
    }
    return true;
}

static bool make_pass(Pass pass, Error *error)
{
    AUTO_FREE char *buffer = NEW(char, LARGEST_CHUNK);
    pass.buffer = buffer;
    return walk(&pass, error);
}

static bool is_zero(const char *bytes, size_t length)
{
    return !*bytes && memcmp(bytes, bytes + 1, length - 1) == 0;
}

static bool check_chunk(Mirror *mirror, Op *read, Error *error)
{
    return run_on(mirror, true, read, error) &&
           (is_zero(read->data, read->bytes) ||
            fail(error,
                 "pool \"%s\" already has data under its name, which must be removed first, even "
                 "if it is an old copy",
                 mirror->to->name));
}

bool mirror_check_blank(Mirror *mirror, Error *error)
{
    return make_pass((Pass){.mirror = mirror, .on_target = true, .visit = check_chunk}, error);
}

/* Blocks of zeros are left out, so the target is at least as sparse as the source. */
static bool write_data(Mirror *mirror, const Op *read, Error *error)
{
    char *data = read->data;
    uint64_t block = size_max(BLOCK, mirror->target->least_block);
    for (uint64_t start = 0, end; start < read->bytes; start = end + block) {
        for (end = start;
             end < read->bytes && !is_zero(data + end, size_min(block, read->bytes - end));)
            end = size_min(end + block, read->bytes);
        if (end > start &&
            !run_on(mirror, true,
                    &(Op){OP_WRITE, read->offset + start, end - start, .data = data + start},
                    error))
            return false;
    }
    return true;
}

static bool copy_chunk(Mirror *mirror, Op *read, Error *error)
{
    Range range = {.start = read->offset, .end = read->offset + read->bytes};
    mirror_lock_range(mirror, &range);
    bool copied = run_on(mirror, false, read, error) && write_data(mirror, read, error);
    gate_lock(mirror->volume->gate);
    mirror_unlock_range(mirror, &range);
    gate_unlock(mirror->volume->gate);
    return copied;
}

bool mirror_copy(Mirror *mirror, Error *error)
{
    bool paused = mirror_pause(mirror, error);
    gate_lock(mirror->volume->gate);
    mirror->volume->is_mirrored = paused;
    mirror->all_bytes = (double)mirror->source->size;
    gate_unlock(mirror->volume->gate);
    mirror_resume(mirror);
    return paused && make_pass((Pass){.mirror = mirror, .visit = copy_chunk}, error);
}

bool mirror_pause(Mirror *mirror, Error *error)
{
    Volume *volume = mirror->volume;
    double now_s = gate_lock(volume->gate);
    flow_suspend(&volume->flow, true, now_s);
    pool_dispatch(volume->gate, volume->pool, now_s);
    bool paused;
    while ((paused = may_go_on(mirror, error)) && volume->users)
        pthread_cond_wait(&volume->gate->changed, &volume->gate->mutex);
    gate_unlock(volume->gate);
    return paused;
}

void mirror_resume(Mirror *mirror)
{
    Volume *volume = mirror->volume;
    double now_s = gate_lock(volume->gate);
    flow_suspend(&volume->flow, false, now_s);
    pool_dispatch(volume->gate, volume->pool, now_s);
    gate_unlock(volume->gate);
}

/* A store reports lost writes only once, so if the source does, that is passed on to a client. */
bool mirror_flush(Mirror *mirror, Error *error)
{
    if (run_on(mirror, false, &(Op){.kind = OP_FLUSH}, error))
        return run_on(mirror, true, &(Op){.kind = OP_FLUSH}, error);
    gate_lock(mirror->volume->gate);
    mirror->volume->lost_writes = true;
    gate_unlock(mirror->volume->gate);
    return false;
}

void mirror_detach(Mirror *mirror)
{
    Gate *gate = mirror->volume->gate;
    gate_lock(gate);
    mirror->volume->is_mirrored = false;
    while (mirror->users)
        pthread_cond_wait(&gate->changed, &gate->mutex);
    gate_unlock(gate);
}
