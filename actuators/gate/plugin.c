/* The gate as nbdkit sees it. nbdkit owns the protocol, and checks each request's bounds. */
#define NBDKIT_API_VERSION 2
#define THREAD_MODEL NBDKIT_THREAD_MODEL_PARALLEL
#include <errno.h>
#include <nbdkit-plugin.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/prctl.h>

#include "actuators/gate/hangups.h"
#include "actuators/gate/threads_option.h"
#include "actuators/gate/volume.h"
#include "common/files.h"
#include "common/memory.h"

enum { EXTENTS_AT_ONCE = 256 };

static const char *settings_path;
static Gate *gate;
static unsigned threads; /* that nbdkit gives each connection */

typedef struct {
    Volume *volume;
    Store shape;
    atomic_uint inside; /* its requests that are in the gate */
    atomic_bool abandoned;
} Client;

static void warn(const char *message)
{
    nbdkit_error("%s", message);
}

static int refuse(const Error *error)
{
    nbdkit_error("%s", error->message);
    if (error->hint[0])
        nbdkit_error("hint: %s", error->hint);
    return -1;
}

static int take_parameter(const char *key, const char *value)
{
    if (text_equal(key, "config") && !settings_path) {
        settings_path = value;
        return 0;
    }
    nbdkit_error("the only parameter is one config=FILE, and not \"%s\"", key);
    return -1;
}

static int get_ready(void)
{
    Error error = {0};
    AUTO(buffer_free) Buffer command_line = {0};
    file_read("/proc/self/cmdline", &command_line, &error);
    threads = threads_option_in(&command_line);
    if (!settings_path) {
        nbdkit_error("name the gate's settings with config=FILE");
        return -1;
    }
    gate = gate_open(settings_path, warn, &error);
    return gate ? 0 : refuse(&error);
}

static void abandon_client(void *handle)
{
    Client *client = handle;
    gate_warn(gate, "a client of %s died, and nbdkit's assertion cost only that connection",
              client->volume->name);
    for (client->abandoned = true; client->inside;)
        sleep_seconds(0.01);
    volume_detach(client->volume);
}

static void wait_for_shutdown(void)
{
    while (nbdkit_nanosleep(HOUR, 0) == 0 || errno != ESHUTDOWN) {
    }
}

/*
 * Recent Linux gives a process a table of sleeping threads that is sized by its cores, so with
 * thousands of threads each wake-up walks a long list. Older ones refuse this, and do not need it.
 */
static void widen_futex_table(void)
{
    enum { FUTEX_HASH = 78, SET_SLOTS = 1, SLOTS = 8192 }; /* newer than Debian 12's headers */
    prctl(FUTEX_HASH, (unsigned long)SET_SLOTS, (unsigned long)SLOTS, 0ul, 0ul);
}

static int after_fork(void)
{
    widen_futex_table();
    hangups_guard(abandon_client, wait_for_shutdown);
    allow_many_open_files(); /* each client takes several */
    gate_start(gate);
    return 0;
}

static void unload(void)
{
    hangups_stop_guarding();
    if (gate)
        gate_close(TAKE(gate));
}

static int list_exports(int readonly, int is_tls, struct nbdkit_exports *exports)
{
    (void)readonly, (void)is_tls;
    int result = 0;
    gate_lock(gate);
    for (size_t i = 0; result == 0 && i < gate->volume_count; i++)
        if (gate->volumes[i]->terms.listed)
            result = nbdkit_add_export(exports, gate->volumes[i]->name, NULL);
    gate_unlock(gate);
    return result;
}

/* The export's name is only ever looked up among the volumes. It never becomes a path. */
static void *open_client(int readonly)
{
    (void)readonly;
    AUTO_FREE Client *client = NEW(Client, 1);
    Error error = {0};
    client->volume = volume_attach(gate, nbdkit_export_name(), &client->shape, &error);
    if (!client->volume)
        refuse(&error);
    return client->volume ? TAKE(client) : NULL;
}

static void close_client(void *client)
{
    volume_detach(((Client *)client)->volume);
    free(client);
}

static int64_t get_size(void *client)
{
    return (int64_t)((Client *)client)->shape.size;
}

static int get_block_size(void *client, uint32_t *least, uint32_t *preferred, uint32_t *most)
{
    uint32_t block = ((Client *)client)->shape.least_block;
    *least = block > 1 ? block : 0; /* all zeros say that anything goes */
    *preferred = !*least ? 0 : block > 4096 ? block : 4096;
    *most = *least ? UINT32_MAX : 0;
    return 0;
}

static int can_write(void *client)
{
    return ((Client *)client)->shape.writable;
}

static int always(void *client)
{
    (void)client;
    return true;
}

static int can_fua(void *client)
{
    (void)client;
    return NBDKIT_FUA_NATIVE;
}

/* When every thread of a connection is in the gate, more requests may be waiting where it cannot
 * see. */
static bool note_crowding(Client *client)
{
    static atomic_flag told = ATOMIC_FLAG_INIT;
    bool crowded = ++client->inside >= threads;
    if (crowded && !atomic_flag_test_and_set(&told))
        gate_warn(gate,
                  "a client of %s uses all %u threads of its connection, so any deeper queue is "
                  "not measured; "
                  "start nbdkit with a larger --threads",
                  client->volume->name, threads);
    return crowded;
}

static int run(Client *client, Op *op, uint32_t flags)
{
    op->fua = flags & NBDKIT_FLAG_FUA;
    op->may_trim = flags & NBDKIT_FLAG_MAY_TRIM;
    op->must_be_fast = flags & NBDKIT_FLAG_FAST_ZERO;
    hangups_note_thread(client);
    bool crowded = note_crowding(client);
    int fault = client->abandoned ? ESHUTDOWN : volume_run(client->volume, op, crowded);
    client->inside--;
    if (!fault)
        return 0;
    if (fault != ENOTSUP)
        nbdkit_error("volume %s: %s", client->volume->name, strerror(fault));
    nbdkit_set_error(fault);
    return -1;
}

static int read_bytes(void *client, void *data, uint32_t count, uint64_t offset, uint32_t flags)
{
    return run(client, &(Op){OP_READ, offset, count, .data = data}, flags);
}

static int write_bytes(void *client, const void *data, uint32_t count, uint64_t offset,
                       uint32_t flags)
{
    return run(client, &(Op){OP_WRITE, offset, count, .data = (void *)data}, flags);
}

static int flush(void *client, uint32_t flags)
{
    return run(client, &(Op){.kind = OP_FLUSH}, flags);
}

static int trim(void *client, uint32_t count, uint64_t offset, uint32_t flags)
{
    return run(client, &(Op){OP_TRIM, offset, .bytes = count}, flags);
}

static int zero(void *client, uint32_t count, uint64_t offset, uint32_t flags)
{
    return run(client, &(Op){OP_ZERO, offset, .bytes = count}, flags);
}

static int list_extents(void *client, uint32_t count, uint64_t offset, uint32_t flags,
                        struct nbdkit_extents *answer)
{
    Extent extents[EXTENTS_AT_ONCE];
    Op op = {OP_EXTENTS, offset, count, .extents = extents,
             .extent_room = flags & NBDKIT_FLAG_REQ_ONE ? 1 : EXTENTS_AT_ONCE};
    int result = run(client, &op, 0);
    for (size_t i = 0; result == 0 && i < op.extent_count; offset += extents[i++].length)
        result = nbdkit_add_extent(answer, offset, extents[i].length,
                                   (extents[i].is_hole ? NBDKIT_EXTENT_HOLE : 0u) |
                                       (extents[i].is_zero ? NBDKIT_EXTENT_ZERO : 0u));
    return result;
}

static struct nbdkit_plugin plugin = {
    .name = "headroom",
    .longname = "Headroom's gate",
    .version = HEADROOM_VERSION,
    .description =
        "An I/O scheduler: rate limits, concurrency bounds, shares of disk time, and live moves.",
    .config_help =
        "config=FILE  (required) The gate's settings. Give nbdkit --threads as large as\n"
        "             your clients' deepest queue.",
    .magic_config_key = "config",
    .config = take_parameter,
    .get_ready = get_ready,
    .after_fork = after_fork,
    .cleanup = unload,
    .unload = unload,
    .list_exports = list_exports,
    .open = open_client,
    .close = close_client,
    .get_size = get_size,
    .block_size = get_block_size,
    .can_write = can_write,
    .can_multi_conn = always,
    .can_fast_zero = always,
    .can_fua = can_fua,
    .pread = read_bytes,
    .pwrite = write_bytes,
    .flush = flush,
    .trim = trim,
    .zero = zero,
    .extents = list_extents,
};

struct nbdkit_plugin *plugin_init(void);
NBDKIT_REGISTER_PLUGIN(plugin)
