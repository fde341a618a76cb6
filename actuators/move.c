#include "actuators/move.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "actuators/mover.h"
#include "common/files.h"
#include "common/memory.h"
#include "common/units.h"

static const Mover *const movers[BACKEND_COUNT] = {
    [BACKEND_QEMU] = &qemu_mover,
    [BACKEND_LIBVIRT] = &libvirt_mover,
};

/* A task's record, opened for one step. Its "phase" is "starting", "copying" or "switching". */
typedef struct {
    Task *task;
    Address address;
    Phrase job;
    Copy copy;
    const Mover *mover;
    const char *source;
    CopyState state;
} Move;

bool address_can_move(const Address *address)
{
    return movers[address->backend] || address->backend == BACKEND_GATE;
}

static bool move_open(Move *move, Task *task, Error *error)
{
    *move = (Move){.task = task,
                   .address = address_from_json(json_object_get(task->record, "address")),
                   .job = phrase("headroom-%.8s", task_text(task, "id")),
                   .source = task_text(task, "source")};
    move->copy = (Copy){&move->address, move->job.text, task_text(task, "target")};
    move->mover = movers[move->address.backend];
    return move->mover ? move->mover->inspect(&move->copy, &move->state, error)
                       : absent(error, "its record names no guest");
}

static void move_close(Move *move)
{
    address_free(&move->address);
    free(move->state.file);
    free(move->state.format);
    free(move->state.failure);
}

static bool check_source(const Move *move, const char *from_folder, const char *to_folder,
                         struct stat *source, Error *error)
{
    const char *file = move->state.file;
    struct statvfs room;
    if (!file || !move->state.format || stat(file, source) != 0 || !S_ISREG(source->st_mode))
        return fail(error, "only a disk in a raw or qcow2 file, unencrypted, can be moved");
    if (from_folder && !path_is_inside(file, from_folder))
        return fail(error, "its disk is %s, which is not on the pool that the plan expects", file);
    if (statvfs(to_folder, &room) != 0)
        return fail(error, "cannot use %s: %s", to_folder, strerror(errno));
    double needed = 512.0 * (double)source->st_blocks;
    double free_bytes = (double)room.f_bavail * (double)room.f_frsize;
    return needed <= free_bytes ||
           fail(error, "it needs %s, and %s has %s free", size_phrase(needed).text, to_folder,
                size_phrase(free_bytes).text);
}

/* Under the source's name if that is free. It never takes a file that exists. To be freed. */
static char *create_target(const Move *move, const char *folder, const struct stat *source,
                           Error *error)
{
    const char *name = path_name(move->state.file);
    for (int attempt = 0; attempt < 2; attempt++) {
        AUTO_FREE char *path = format_text("%s/%.*s%s%s", folder, attempt ? 8 : 0,
                                           task_text(move->task, "id"), attempt ? "-" : "", name);
        AUTO_CLOSE int file = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
        if (file < 0 && errno == EEXIST && !attempt)
            continue;
        if (file >= 0 && (geteuid() != 0 || fchown(file, source->st_uid, source->st_gid) == 0) &&
            fchmod(file, source->st_mode & 0666) == 0 && folder_sync_of(path))
            return TAKE(path);
        error_set(error, ERROR_FAILED, "cannot create %s: %s", path, strerror(errno));
        if (file >= 0)
            unlink(path);
        break;
    }
    return NULL;
}

void move_begin(Task *task, const Address *address, const char *from_folder, const char *to_folder)
{
    json_object_set_new(task->record, "address", address_to_json(address));
    AUTO(move_close) Move move;
    Error error;
    struct stat source;
    AUTO_FREE char *target = move_open(&move, task, &error) &&
                                     check_source(&move, from_folder, to_folder, &source, &error)
                                 ? create_target(&move, to_folder, &source, &error)
                                 : NULL;
    if (target) {
        bool named =
            json_object_set_new(task->record, "source", json_string(move.state.file)) == 0 &&
            json_object_set_new(task->record, "target", json_string(target)) == 0;
        json_put_text(task->record, "source_inode", phrase("%ju", (uintmax_t)source.st_ino).text);
        json_put_text(task->record, "phase", "starting");
        if (named ? task_save(task, &error) : fail(&error, "its file's name is not UTF-8"))
            return;
        unlink(target);
    }
    task_end(task, "failed", "%s", error.message);
}

static bool is_in_phase(const Move *move, const char *phase)
{
    return text_equal(task_text(move->task, "phase"), phase);
}

static bool enter_phase(Move *move, const char *phase, Error *error)
{
    json_put_text(move->task->record, "phase", phase);
    return task_save(move->task, error);
}

/* Had a switch been asked for, a guest that restarted may have left its latest writes there. */
static void give_up(Move *move, const char *state, const char *cause)
{
    if (is_in_phase(move, "switching")) {
        task_end(move->task, "failed",
                 "%s during the switch. Both %s and %s are kept; see which was written last before "
                 "you remove either",
                 cause, move->source, move->copy.target);
        return;
    }
    unlink(move->copy.target);
    task_end(move->task, state, "%s; the disk is whole at %s", cause, move->source);
}

/*
 * Nothing keeps a bare QEMU's command line, which would start the guest on stale data. So the
 * source gets another name, and a link to the target takes its place. Gives that name, or NULL.
 */
static char *redirect_source(const Move *move, Error *error)
{
    const char *id = task_text(move->task, "id");
    AUTO_FREE char *kept = format_text("%s.moved-%.8s", move->source, id);
    AUTO_FREE char *draft = format_text("%s.link-%.8s", move->source, id);
    struct stat status;
    if (lstat(move->source, &status) == 0 && S_ISLNK(status.st_mode))
        return TAKE(kept);
    unlink(draft);
    if ((link(move->source, kept) == 0 || errno == EEXIST) &&
        symlink(move->copy.target, draft) == 0 && rename(draft, move->source) == 0 &&
        folder_sync_of(kept))
        return TAKE(kept);
    error_set(error, ERROR_FAILED, "cannot put a link to the new disk at %s: %s", move->source,
              strerror(errno));
    return NULL;
}

static bool finish(Move *move, Error *error)
{
    if (!move->mover->settle(&move->copy, move->source, true, error))
        return false;
    AUTO_FREE char *kept =
        move->mover->remembers ? copy_text(move->source) : redirect_source(move, error);
    json_object_set_new(move->task->record, "kept", json_string(kept ? kept : move->source));
    if (kept)
        task_end(move->task, "done", "it now uses %s; the old disk is kept as %s",
                 move->copy.target, kept);
    else
        task_end(move->task, "done", "it now uses %s, and MUST be started from there: %s",
                 move->copy.target, error->message);
    return true;
}

static bool start(Move *move, double bytes_per_second, Error *error)
{
    /* A crash may have left an earlier try half made. */
    if (!move->mover->settle(&move->copy, move->source, false, error))
        return false;
    if (truncate(move->copy.target, 0) != 0) {
        give_up(move, "failed", "its target has gone");
        return true;
    }
    Error refusal;
    /* A start whose answer was lost may have worked, so the next step looks before it gives up. */
    if (!move->mover->start(&move->copy, move->state.format, bytes_per_second, &refusal))
        json_put_text(move->task->record, "refusal", refusal.message);
    return enter_phase(move, "copying", error);
}

static bool end_unswitched(Move *move, bool stop, Error *error)
{
    const char *failure =
        move->state.failure ? move->state.failure : task_text(move->task, "refusal");
    if (!move->mover->settle(&move->copy, move->source, false, error))
        return false;
    AUTO_FREE char *cause =
        format_text("the copy %s%s", failure ? "failed: " : "ended early", failure ? failure : "");
    give_up(move, stop ? "stopped" : "failed", stop ? "it was stopped" : cause);
    return true;
}

static bool advance(Move *move, double bytes_per_second, bool stop, Error *error)
{
    const CopyState *state = &move->state;
    if (state->stage == COPY_NONE && text_equal(state->file, move->copy.target))
        return finish(move, error);
    if (state->stage == COPY_NONE)
        return is_in_phase(move, "starting") && !stop && text_equal(state->file, move->source) &&
                       state->format
                   ? start(move, bytes_per_second, error)
                   : end_unswitched(move, stop, error);
    if (stop && !is_in_phase(move, "switching"))
        return move->mover->abort(&move->copy, error);
    if (state->stage == COPY_READY)
        return enter_phase(move, "switching", error) && move->mover->pivot(&move->copy, error);
    return state->bytes_per_second == bytes_per_second ||
           move->mover->set_speed(&move->copy, bytes_per_second, error);
}

void move_step(Task *task, double bytes_per_second, bool stop)
{
    AUTO(move_close) Move move;
    Error error;
    bool seen = move_open(&move, task, &error);
    if (!seen && error.kind == ERROR_ABSENT) {
        give_up(&move, "failed", "the guest or its disk went away");
        return;
    }
    if (seen && move.state.stage != COPY_NONE) {
        task->done_bytes = task->copied_bytes = move.state.done_bytes;
        task->all_bytes = move.state.all_bytes;
        task->bytes_per_second = move.state.bytes_per_second;
    }
    /* A speed of 0 would be no limit. Any other failure may pass, so it is only noted. */
    bool well = seen && advance(&move, fmax(floor(bytes_per_second), 1), stop, &error);
    if (task_is_running(task))
        json_put_text(task->record, "note", well ? NULL : error.message);
}

bool move_remove_source(Task *task, Error *error)
{
    const char *kept = task_text(task, "kept");
    AUTO(move_close) Move move;
    struct stat status;
    if (!move_open(&move, task, error))
        return error_at(error, "cannot see that the guest has left it");
    if (kept && lstat(kept, &status) == 0) {
        if (!move.state.file || text_equal(move.state.file, kept))
            return fail(error, "the guest may be using %s", kept);
        if (!text_equal(phrase("%ju", (uintmax_t)status.st_ino).text,
                        task_text(task, "source_inode")))
            return fail(error, "%s is no longer the file that was moved", kept);
        if (unlink(kept) != 0)
            return fail(error, "cannot remove %s: %s", kept, strerror(errno));
    }
    json_object_del(task->record, "kept");
    return task_save(task, error);
}
