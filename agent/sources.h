/* The old disks that moves have left behind. Each stays until a person or `keep_source` ends it. */
#pragma once

#include "actuators/task.h"
#include "agent/settings.h"

/* Ends a finished task's record, keeping it here if it left a source. */
void sources_take_over(const Settings *settings, const Task *task);
/* [{id, workload, file, bytes, moved, now}] */
json_t *sources_list(const Settings *settings);
/* `id` may be cut short, as long as only one source has it. */
bool sources_remove(const Settings *settings, const char *id, Error *error);
/* Removes those that `keep_source` no longer keeps. */
bool sources_expire(const Settings *settings, Error *error);
