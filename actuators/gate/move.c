#include "actuators/gate/move.h"

#include <string.h>
#include <time.h>

#include "actuators/gate/mirror.h"
#include "actuators/gate/terms.h"
#include "actuators/gate/volume.h"
#include "common/memory.h"
#include "common/units.h"

enum { LONGEST_ID = 64 };

static Journal *journal_of(const Mirror *mirror)
{
    return &mirror->volume->gate->journal;
}

static Spot spot_on(const Mirror *mirror, const GatePool *pool)
{
    return (Spot){&pool->location, mirror->volume->name, mirror->id};
}

static bool is_in(const json_t *move, const char *state)
{
    return text_equal(json_get_text(move, "state"), state);
}

static bool discard_target(Mirror *mirror, Error *error)
{
    AUTO_JSON json_t *move = journal_get(journal_of(mirror), mirror->id);
    Spot spot = spot_on(mirror, mirror->to);
    store_close(&mirror->target);
    return (!json_get_flag(move, "claimed") ||
            store_kind_at(spot.location)->tidy(&spot, false, error));
}

static bool claim_target(const Mirror *mirror, Error *error)
{
    return journal_commit(journal_of(mirror), mirror->id, json_pack("{s:b}", "claimed", true),
                          error);
}

static bool prepare_target(Mirror *mirror, Error *error)
{
    Spot spot = spot_on(mirror, mirror->to);
    const StoreKind *kind = store_kind_at(spot.location);
    if (!mirror->source->writable)
        return fail(error, "the volume is read-only");
    if (!mirror->source->kind->claim(mirror->source, true))
        return fail(error, "another gate has the volume open");
    /* A file that we create is ours from the start. An export is ours once it is seen to be blank.
     */
    bool creates = spot.location->directory != NULL;
    return discard_target(mirror, error) && (!creates || claim_target(mirror, error)) &&
           (mirror->target = kind->create(&spot, mirror->source, error)) &&
           mirror_check_blank(mirror, error) && (creates || claim_target(mirror, error));
}

/* The two copies are the same until the next request goes, so until then either will do. */
static bool commit(Mirror *mirror, Error *error)
{
    Volume *volume = mirror->volume;
    Spot spot = spot_on(mirror, mirror->to);
    if (!mirror_pause(mirror, error) || !mirror_flush(mirror, error) ||
        !mirror->target->kind->publish(&spot, error))
        return false;
    bool done = false;
    /* Writing the file anew settles the doubt that a passing fault leaves. */
    for (int tries = 0; !done && tries < 2; tries++)
        done = journal_commit(
            journal_of(mirror), mirror->id,
            json_pack("{s:s, s:o}", "state", "done", "ended", json_time(time(NULL))), error);
    bool is_unsure = !done && journal_may_say_done(journal_of(mirror), mirror->id);
    double now_s = gate_lock(volume->gate);
    volume->is_broken |= is_unsure;
    volume->is_mirrored = false;
    if (done) {
        volume->store = TAKE(mirror->target);
        volume->bound_for = NULL;
        volume_set_pool(volume, mirror->to, now_s);
    }
    gate_unlock(volume->gate);
    return done;
}

static void set_source_aside(Mirror *mirror)
{
    Spot source = spot_on(mirror, mirror->from), target = spot_on(mirror, mirror->to);
    AUTO_FREE char *kept = store_kind_at(source.location)->retire(&source);
    json_t *changes = json_object();
    json_put_text(changes, "kept", kept);
    store_kind_at(target.location)->tidy(&target, true, &(Error){0});
    journal_note(journal_of(mirror), mirror->id, changes);
}

static void give_up(Mirror *mirror, const Error *cause)
{
    Gate *gate = mirror->volume->gate;
    gate_lock(gate);
    bool is_broken = mirror->volume->is_broken, goes_on_later = gate->closing && !mirror->stop;
    gate_unlock(gate);
    if (is_broken)
        gate_warn(gate, "volume %s fails until the gate restarts: %s", mirror->volume->name,
                  cause->message);
    if (is_broken || goes_on_later)
        return;
    Error leftover;
    bool clean = discard_target(mirror, &leftover);
    AUTO_FREE char *note =
        format_text("%s; the volume is whole on %s%s%s", cause->message, mirror->from->name,
                    clean ? "" : ", and part of a copy is left: ", clean ? "" : leftover.message);
    json_t *changes =
        json_pack("{s:s, s:o}", "state", cause->kind == ERROR_CANCELLED ? "stopped" : "failed",
                  "ended", json_time(time(NULL)));
    json_put_text(changes, "note", note);
    journal_note(journal_of(mirror), mirror->id, changes);
    if (cause->kind != ERROR_CANCELLED)
        gate_warn(gate, "the move of %s failed: %s", mirror->volume->name, note);
}

static void copy_and_switch(Mirror *mirror)
{
    Volume *volume = mirror->volume;
    Error error;
    if (!volume_attach(volume->gate, volume->name, &(Store){0}, &error)) {
        give_up(mirror, &error);
        return;
    }
    gate_lock(volume->gate);
    mirror->source = volume->store;
    gate_unlock(volume->gate);
    /* The first flush leaves little for the one that clients wait for. */
    bool switched = prepare_target(mirror, &error) && mirror_copy(mirror, &error) &&
                    mirror_flush(mirror, &error) && commit(mirror, &error);
    mirror_resume(mirror);
    mirror_detach(mirror);
    if (switched) {
        set_source_aside(mirror);
        store_close(&mirror->source);
    } else {
        mirror->source->kind->claim(mirror->source, false);
        give_up(mirror, &error);
        store_close(&mirror->target);
    }
    volume_detach(volume);
}

static void *see_through(void *argument)
{
    Mirror *mirror = argument;
    AUTO_JSON json_t *move = journal_get(journal_of(mirror), mirror->id);
    if (is_in(move, "done"))
        set_source_aside(mirror);
    else
        copy_and_switch(mirror);
    gate_lock(mirror->volume->gate);
    mirror->volume->bound_for = NULL;
    mirror->has_ended = true;
    gate_unlock(mirror->volume->gate);
    return NULL;
}

void move_join(Volume *volume)
{
    Mirror *mirror = volume->mirror;
    if (!mirror)
        return;
    pthread_join(mirror->thread, NULL);
    gate_lock(volume->gate);
    volume->mirror = NULL;
    gate_unlock(volume->gate);
    free(mirror->id);
    free(mirror);
}

static bool is_moving(const Volume *volume)
{
    return volume->mirror && !volume->mirror->has_ended;
}

/* With the mutex held. */
static bool fill_in(Gate *gate, const json_t *move, Mirror *mirror, double now_s, Error *error)
{
    Volume *volume = mirror->volume = gate_volume(gate, json_get_text(move, "volume"), error);
    const char *from = json_get_text(move, "from");
    if (!volume || !(mirror->to = gate_pool(gate, json_get_text(move, "to"), error)) ||
        !(mirror->from = from ? gate_pool(gate, from, error) : volume->pool))
        return false;
    if (is_moving(volume))
        return bad_input(error, "volume \"%s\" is already being moved", volume->name);
    if (is_in(move, "done"))
        return true;
    if (mirror->to == volume->pool)
        return bad_input(error, "volume \"%s\" is already on pool \"%s\"", volume->name,
                         volume->pool->name);
    if (mirror->from != volume->pool)
        return bad_input(error, "volume \"%s\" is not on pool \"%s\", but on \"%s\"", volume->name,
                         mirror->from->name, volume->pool->name);
    if (mirror->to->location.uri &&
        text_equal(mirror->to->location.uri, mirror->from->location.uri))
        return bad_input(error, "both pools are the same NBD server");
    return terms_admit_move(volume, mirror->to, now_s, error);
}

/* `move` is a new one, or one from the journal. */
static bool launch(Gate *gate, const json_t *move, Error *error)
{
    AUTO_FREE Mirror *mirror = NEW(Mirror, 1);
    const char *id = json_get_text(move, "id");
    bool ready = fill_in(gate, move, mirror, gate_lock(gate), error);
    gate_unlock(gate);
    if (!ready)
        return false;
    Volume *volume = mirror->volume;
    move_join(volume);
    json_t *record = json_deep_copy(move);
    json_put_text(record, "from", mirror->from->name);
    ready = journal_commit(&gate->journal, id, record, error);
    gate_lock(gate);
    if (ready) {
        mirror->id = copy_text(id);
        mirror->bytes_per_second = json_get_figure(move, "bytes_per_second");
        mirror->stop = json_get_flag(move, "stop");
        TAILQ_INIT(&mirror->ranges);
        volume->mirror = TAKE(mirror);
        thread_start(&volume->mirror->thread, see_through, volume->mirror);
    } else {
        volume->bound_for = NULL;
    }
    gate_unlock(gate);
    return ready;
}

void moves_resume(Gate *gate)
{
    AUTO_JSON json_t *moves = journal_get(&gate->journal, NULL);
    size_t index;
    const json_t *move;
    json_array_foreach (moves, index, move) {
        Error error;
        bool unfinished =
            is_in(move, "running") || (is_in(move, "done") && !json_get_text(move, "kept"));
        if (!unfinished || launch(gate, move, &error))
            continue;
        gate_warn(gate, "cannot take up the move of %s: %s", json_get_text(move, "volume"),
                  error.message);
        json_t *changes =
            is_in(move, "done") ? json_object() : json_pack("{s:s}", "state", "failed");
        json_put_text(changes, "note", error.message);
        journal_note(&gate->journal, json_get_text(move, "id"), changes);
    }
}

/* With the mutex held. NULL unless its thread is at work. */
static Mirror *mirror_of(const Gate *gate, const json_t *move)
{
    const Volume *volume = gate_volume(gate, json_get_text(move, "volume"), &(Error){0});
    return volume && is_moving(volume) && text_equal(volume->mirror->id, json_get_text(move, "id"))
               ? volume->mirror
               : NULL;
}

/* It counts as running until its thread has ended, so that another can follow at once. */
static json_t *describe(Gate *gate, const char *id)
{
    AUTO_JSON json_t *before = journal_get(&gate->journal, id);
    AUTO_JSON json_t *progress = NULL;
    gate_lock(gate);
    const Mirror *mirror = mirror_of(gate, before);
    if (mirror)
        progress = json_pack("{s:s, s:o, s:o, s:o}", "state", "running", "done_bytes",
                             json_figure(mirror->done_bytes), "copied_bytes",
                             json_figure(mirror->copied_bytes), "all_bytes",
                             json_figure(mirror->all_bytes));
    const Volume *volume = gate_volume(gate, json_get_text(before, "volume"), &(Error){0});
    if (!mirror && volume && volume->is_broken && is_in(before, "running"))
        progress = json_pack(
            "{s:s}", "note",
            "the switch could not be recorded, so the volume fails until the gate restarts");
    gate_unlock(gate);
    json_t *move = journal_get(&gate->journal, id);
    json_object_update(move, progress);
    if (mirror)
        json_object_del(move, "note");
    return move;
}

json_t *moves_list(Gate *gate)
{
    AUTO_JSON json_t *moves = journal_get(&gate->journal, NULL);
    json_t *list = json_array(), *move;
    size_t index;
    json_array_foreach (moves, index, move)
        json_array_append_new(list, describe(gate, json_get_text(move, "id")));
    return list;
}

static void steer(Gate *gate, const json_t *move, double speed, bool stop)
{
    speed = isnan(speed) ? json_get_figure(move, "bytes_per_second") : speed;
    stop |= json_get_flag(move, "stop");
    if (speed == json_get_figure(move, "bytes_per_second") && stop == json_get_flag(move, "stop"))
        return;
    journal_note(&gate->journal, json_get_text(move, "id"),
                 json_pack("{s:o, s:b}", "bytes_per_second", json_figure(speed), "stop", stop));
    gate_lock(gate);
    Mirror *mirror = mirror_of(gate, move);
    if (mirror) {
        mirror->bytes_per_second = speed;
        mirror->stop = stop;
        pthread_cond_broadcast(&gate->changed);
    }
    gate_unlock(gate);
}

/* An id becomes part of a file's name. */
static bool check_id(const char *id, Error *error)
{
    return (id && *id && strlen(id) <= LONGEST_ID &&
            !id[strspn(id, "0123456789abcdefghijklmnopqrstuvwxyz-")]) ||
           bad_input(error, "a move's id is up to %d small letters, digits and dashes", LONGEST_ID);
}

json_t *move_command(Gate *gate, const json_t *request, Error *error)
{
    const char *id = json_get_text(request, "id");
    double speed = json_get_figure(request, "bytes_per_second");
    bool stop = json_get_flag(request, "stop");
    if (!check_id(id, error))
        return NULL;
    AUTO_JSON json_t *move = journal_get(&gate->journal, id);
    if (!(speed >= 1 && speed <= TIB) && !(move && isnan(speed))) {
        error_set(error, ERROR_BAD_INPUT, "a move needs a speed, of up to 1TiB/s");
        return NULL;
    }
    if (move && is_in(move, "running"))
        steer(gate, move, speed, stop);
    if (move)
        return describe(gate, id);
    move = json_pack("{s:s, s:s*, s:s*, s:s*, s:s, s:o, s:b}", "id", id, "volume",
                     json_get_text(request, "volume"), "from", json_get_text(request, "from"), "to",
                     json_get_text(request, "to"), "state", "running", "bytes_per_second",
                     json_figure(speed), "stop", stop);
    return launch(gate, move, error) ? describe(gate, id) : NULL;
}

/* A later move to that pool found the export blank, or replaced it, so it is no longer this one's.
 */
static bool was_reused(Gate *gate, const json_t *move)
{
    AUTO_JSON json_t *moves = journal_get(&gate->journal, NULL);
    bool is_later = false, reused = false;
    size_t index;
    const json_t *other;
    json_array_foreach (moves, index, other) {
        reused |= is_later && (is_in(other, "running") || is_in(other, "done")) &&
                  text_equal(json_get_text(other, "volume"), json_get_text(move, "volume")) &&
                  text_equal(json_get_text(other, "to"), json_get_text(move, "from"));
        is_later |= text_equal(json_get_text(other, "id"), json_get_text(move, "id"));
    }
    return reused;
}

json_t *move_remove_kept(Gate *gate, const json_t *request, Error *error)
{
    const char *id = json_get_text(request, "id");
    AUTO_JSON json_t *move = id ? journal_get(&gate->journal, id) : NULL;
    if (!json_get_text(move, "kept") || json_get_flag(move, "removed")) {
        error_set(error, ERROR_BAD_INPUT, "no move \"%s\" has kept a source", id ? id : "");
        return json_get_flag(move, "removed") ? json_incref(move) : NULL;
    }
    gate_lock(gate);
    const GatePool *pool = gate_pool(gate, json_get_text(move, "from"), error);
    const Volume *volume = gate_volume(gate, json_get_text(move, "volume"), &(Error){0});
    bool is_there = volume && volume->pool == pool;
    gate_unlock(gate);
    if (!pool)
        return NULL;
    Spot spot = {&pool->location, json_get_text(move, "volume"), id};
    bool is_gone = pool->location.uri && (is_there || was_reused(gate, move));
    if (!is_gone && !store_kind_at(spot.location)->remove(&spot, error))
        return NULL;
    journal_note(&gate->journal, id, json_pack("{s:b}", "removed", true));
    return describe(gate, id);
}
