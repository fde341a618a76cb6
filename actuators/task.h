/*
 * A move or an order that this host has taken on. Its record is on disk before anything is done,
 * and stays until the server has heard how it ended, so no restart makes it run twice.
 */
#pragma once

#include "common/json.h"

typedef struct {
    char *path;
    json_t *record; /* {format, id, state, note, ...}; docs/agent.md has the rest */
    /* Of a move, from its last step; not recorded. NaN if unknown. */
    double done_bytes, all_bytes, bytes_per_second;
    double copied_bytes; /* of those done, the ones that were not holes */
} Task;

/* Its state is "running". Nothing is written yet. */
Task task_new(const char *folder, const char *id);
bool task_load(const char *path, Task *task, Error *error);
bool task_save(const Task *task, Error *error);
/* Removes its record, and the files beside that. */
void task_erase(const Task *task);
void task_free(Task *task);

const char *task_text(const Task *task, const char *key);
bool task_is_running(const Task *task);
/* `state` is "done", "failed" or "stopped". */
void task_end(Task *task, const char *state, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
/* A file beside its record, to be freed. */
char *task_side_path(const Task *task, const char *suffix);
