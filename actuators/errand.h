/*
 * A task that a hook or a webhook carries out. A process of its own sees it through and writes down
 * the result, so it outlives the agent. If that process is lost, the task fails: it never runs
 * again.
 */
#pragma once

#include "actuators/task.h"
#include "common/host/address.h"

/* With a `webhook`, only the hook's time limit is used. It may end the task. */
void errand_begin(Task *task, const Hook *hook, const char *webhook, const json_t *input);
void errand_step(Task *task, bool stop);

/* The body of that process: `headroom-agent errand RECORD`. */
bool errand_run(const char *record_path, Error *error);
