#include "actuators/gate/journal.h"

#include "common/memory.h"

enum { FORMAT = 1 };

static char *path_in(const char *state_dir)
{
    return format_text("%s/moves.json", state_dir);
}

static bool is_sound(const json_t *moves)
{
    static const char *const keys[] = {"id", "volume", "from", "to", "state"};
    size_t index;
    const json_t *move;
    json_array_foreach (moves, index, move)
        for (size_t i = 0; i < COUNT_OF(keys); i++)
            if (!json_get_text(move, keys[i]))
                return false;
    return json_is_array(moves);
}

json_t *journal_read(const char *state_dir, Error *error)
{
    AUTO_FREE char *path = path_in(state_dir);
    AUTO_JSON json_t *file = json_read_file(path, error);
    if (!file && error->kind == ERROR_ABSENT)
        return json_array();
    if (json_get_figure(file, "format") == FORMAT && is_sound(json_object_get(file, "moves")))
        return json_incref(json_object_get(file, "moves"));
    if (file)
        error_set(error, ERROR_FAILED, "%s is not a list of moves of format %d", path, FORMAT);
    error_set_hint(error, "it says where moved volumes are, so the gate cannot start without it");
    return NULL;
}

static bool is_done(const json_t *move)
{
    return text_equal(json_get_text(move, "state"), "done");
}

/* A pool that it has left holds only stale data, so naming one changes nothing. */
const char *journal_pool_of(const json_t *moves, const char *volume, const char *named)
{
    const char *last = named;
    bool has_left = false;
    size_t index;
    const json_t *move;
    json_array_foreach (moves, index, move) {
        if (is_done(move) && text_equal(json_get_text(move, "volume"), volume)) {
            has_left |= text_equal(json_get_text(move, "from"), named);
            last = json_get_text(move, "to");
        }
    }
    return has_left ? last : named;
}

size_t journal_count_switches(const json_t *moves)
{
    size_t count = 0, index;
    const json_t *move;
    json_array_foreach (moves, index, move)
        count += is_done(move);
    return count;
}

static json_t *find(const json_t *moves, const char *id)
{
    size_t index;
    json_t *move;
    json_array_foreach (moves, index, move)
        if (text_equal(json_get_text(move, "id"), id))
            return move;
    return NULL;
}

json_t *journal_get(Journal *journal, const char *id)
{
    pthread_mutex_lock(&journal->mutex);
    json_t *copy = json_deep_copy(id ? find(journal->moves, id) : journal->moves);
    pthread_mutex_unlock(&journal->mutex);
    return copy;
}

static bool update(Journal *journal, const char *id, json_t *changes, bool regardless, Error *error)
{
    AUTO_FREE char *path = path_in(journal->state_dir);
    pthread_mutex_lock(&journal->mutex);
    json_t *moves = json_deep_copy(journal->moves);
    if (!find(moves, id))
        json_array_append_new(moves, json_pack("{s:s}", "id", id));
    json_object_update_new(find(moves, id), changes);
    json_t *file = json_pack("{s:i, s:o}", "format", FORMAT, "moves", moves);
    bool written = json_write_file(path, file, error);
    if (written || regardless) {
        json_decref(journal->moves);
        journal->moves = json_incref(moves);
    }
    json_decref(file);
    pthread_mutex_unlock(&journal->mutex);
    return written;
}

bool journal_commit(Journal *journal, const char *id, json_t *changes, Error *error)
{
    return update(journal, id, changes, false, error);
}

void journal_note(Journal *journal, const char *id, json_t *changes)
{
    update(journal, id, changes, true, &(Error){0});
}

bool journal_may_say_done(const Journal *journal, const char *id)
{
    AUTO_JSON json_t *moves = journal_read(journal->state_dir, &(Error){0});
    return !moves || is_done(find(moves, id));
}
