/*
 * How this host's tasks of the last month ended. A database that was promoted or restored may have
 * lost that, and ask for one again.
 */
#pragma once

#include "actuators/task.h"

/* Before its record is taken away. It needs no room on the disk. */
void past_tasks_add(const char *state_dir, const Task *task);
/* If a task of this id has run, ends this one as that did, and is true. */
bool past_tasks_recall(const char *state_dir, Task *task);
