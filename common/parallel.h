/* Runs numbered tasks on all cores. Tasks that share nothing give the same result on any number. */
#pragma once

#include <stddef.h>

#include "common/progress.h"

/* `progress` is the task's own: it only says whether to stop. */
typedef void Task(void *context, size_t index, const Progress *progress);

/* The part of a stage that the tasks make up. */
typedef struct {
    const char *name;
    double from, to;
} Stint;

/* Only the caller's thread reports to `progress`. False if cancelled: some may then not have run.
 */
bool parallel_run(Task *task, void *context, size_t count, Stint stint, const Progress *progress,
                  Error *error);
