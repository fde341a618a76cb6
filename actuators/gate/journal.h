/*
 * The gate's moves, in STATE_DIR/moves.json: {format, moves}. Writing a move there as "done" is the
 * switch itself, so this file says where each moved volume is. docs/gate.md has a move's keys.
 */
#pragma once

#include <pthread.h>

#include "common/json.h"

/* The list of moves, which is empty if there is no such file; or NULL. */
json_t *journal_read(const char *state_dir, Error *error);
/* Where a volume is, whose settings name the pool `named`. */
const char *journal_pool_of(const json_t *moves, const char *volume, const char *named);

size_t journal_count_switches(const json_t *moves);

/* Any thread may use it. */
typedef struct {
    const char *state_dir;
    json_t *moves;
    pthread_mutex_t mutex;
} Journal;

/* A copy of the move with this id, or NULL; with no id, of the whole list. */
json_t *journal_get(Journal *journal, const char *id);
/* Takes `changes` over. A new id adds a move. If that cannot be written, nothing changes. */
bool journal_commit(Journal *journal, const char *id, json_t *changes, Error *error);
/* The same, for what is so whether or not it can be written. */
void journal_note(Journal *journal, const char *id, json_t *changes);
/* Whether the file, which a commit that failed may still have replaced, may have the move as done.
 */
bool journal_may_say_done(const Journal *journal, const char *id);
