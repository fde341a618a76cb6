#include "actuators/gate/gate.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "actuators/gate/control.h"
#include "actuators/gate/move.h"
#include "actuators/gate/terms.h"
#include "actuators/gate/volume.h"
#include "common/files.h"
#include "common/host/gate.h"
#include "common/memory.h"

double gate_lock(Gate *gate)
{
    pthread_mutex_lock(&gate->mutex);
    return monotonic_seconds();
}

void gate_unlock(Gate *gate)
{
    pthread_mutex_unlock(&gate->mutex);
}

void gate_warn(const Gate *gate, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    AUTO_FREE char *message = format_text_list(format, arguments);
    va_end(arguments);
    text_make_printable(message);
    gate->warn(message);
}

Volume *gate_volume(const Gate *gate, const char *name, Error *error)
{
    NameId id = name ? names_find(&gate->volume_names, name) : NO_NAME;
    if (id != NO_NAME && gate->volumes[id]->terms.listed)
        return gate->volumes[id];
    error_set(error, ERROR_BAD_INPUT, "the gate has no volume \"%s\"", name ? name : "");
    return NULL;
}

GatePool *gate_pool(const Gate *gate, const char *name, Error *error)
{
    NameId id = name ? names_find(&gate->pool_names, name) : NO_NAME;
    if (id != NO_NAME)
        return gate->pools[id];
    error_set(error, ERROR_BAD_INPUT, "the gate has no pool \"%s\"", name ? name : "");
    return NULL;
}

void gate_wake_by(Gate *gate, double at_s)
{
    if (at_s < gate->wake_at_s) {
        gate->wake_at_s = at_s;
        bell_ring(&gate->bell);
    }
}

/* Requests mostly release each other. This releases those that wait for time to pass. */
static void *keep_time(void *argument)
{
    Gate *gate = argument;
    for (double now_s = gate_lock(gate); !gate->closing; now_s = gate_lock(gate)) {
        double next_s = now_s + MINUTE;
        gate->wake_at_s = -INFINITY; /* it is awake, and needs no bell */
        if (gate->lease_until_s <= now_s)
            terms_end_lease(gate, now_s);
        for (size_t i = 0; i < gate->pool_count; i++) {
            pool_dispatch(gate, gate->pools[i], now_s);
            next_s = fmin(next_s, scheduler_wake_at(&gate->pools[i]->scheduler));
        }
        gate->wake_at_s = next_s = fmin(next_s, gate->lease_until_s);
        gate_unlock(gate);
        bell_wait(&gate->bell, fmax(next_s - monotonic_seconds(), 0));
    }
    gate_unlock(gate);
    return NULL;
}

Gate *gate_open(const char *path, void (*warn)(const char *message), Error *error)
{
    AUTO(gate_settings_free) GateSettings settings;
    if (!gate_settings_load(path, &settings, error))
        return NULL;
    Gate *gate = NEW(Gate, 1);
    *gate = (Gate){.path = absolute_beside("", path),
                   .state_dir = copy_text(settings.state_dir),
                   .started_us = llround(wall_seconds() * 1e6),
                   .warn = warn,
                   .mutex = PTHREAD_ADAPTIVE_MUTEX_INITIALIZER_NP,
                   .changed = PTHREAD_COND_INITIALIZER,
                   .changing = PTHREAD_MUTEX_INITIALIZER,
                   .lease_until_s = INFINITY,
                   .bell = BELL,
                   .state_lock = -1};
    gate->journal =
        (Journal){gate->state_dir, json_incref(settings.moves), PTHREAD_MUTEX_INITIALIZER};
    if (terms_adopt(gate, &settings, error))
        return gate;
    gate_close(gate);
    return NULL;
}

static bool take_state(Gate *gate, Error *error)
{
    AUTO_FREE char *path = format_text("%s/lock", gate->state_dir);
    gate->state_lock =
        make_folders(gate->state_dir) && folder_sync_of(gate->state_dir) ? lock_try(path) : -1;
    if (gate->state_lock < 0)
        return fail(error, "cannot use %s: %s", gate->state_dir,
                    errno == EAGAIN ? "another gate is using it" : strerror(errno));
    /* A gate that was just ending may have finished a move since the settings were read. */
    json_t *moves = journal_read(gate->state_dir, error);
    bool same = json_equal(moves, gate->journal.moves);
    json_decref(moves);
    for (size_t i = 0; i < gate->volume_count; i++)
        gate->volumes[i]->is_broken = !same;
    return same ||
           fail(error, "%s changed while the gate was starting; start it again", gate->state_dir);
}

/* Serving volumes matters more than being managed, so it goes on without its state folder. */
void gate_start(Gate *gate)
{
    Error error;
    AUTO_FREE char *socket = gate_socket_in(gate->state_dir);
    json_object_seed(0);
    gate->has_timer = true;
    thread_start(&gate->timer, keep_time, gate);
    bool has_state = take_state(gate, &error);
    if (has_state)
        moves_resume(gate);
    if (!has_state || !line_server_start(&gate->control, socket, control_handle, gate, &error))
        gate_warn(gate, "this gate has no control socket: %s", error.message);
}

static void pool_free(GatePool *pool)
{
    scheduler_free(&pool->scheduler);
    free(pool->location.directory);
    free(pool->location.uri);
    free(pool->name);
    free(pool);
}

void gate_close(Gate *gate)
{
    line_server_stop(&gate->control);
    gate_lock(gate);
    gate->closing = true;
    pthread_cond_broadcast(&gate->changed);
    gate_unlock(gate);
    bell_ring(&gate->bell);
    if (gate->has_timer)
        pthread_join(gate->timer, NULL);
    for (size_t i = 0; i < gate->volume_count; i++)
        move_join(gate->volumes[i]);
    for (size_t i = 0; i < gate->volume_count; i++) {
        store_close(&gate->volumes[i]->store); /* nbdkit closes no client once it is ending */
        free(gate->volumes[i]->name);
        free(gate->volumes[i]);
    }
    for (size_t i = 0; i < gate->pool_count; i++)
        pool_free(gate->pools[i]);
    close_pointee(&gate->state_lock);
    json_decref(gate->journal.moves);
    names_free(&gate->pool_names);
    names_free(&gate->volume_names);
    free(gate->pools);
    free(gate->volumes);
    free(gate->path);
    free(gate->state_dir);
    free(gate);
}
