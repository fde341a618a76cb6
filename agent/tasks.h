/* The moves and orders that the server wants of this host, as far as its settings allow them. */
#pragma once

#include "actuators/task.h"
#include "agent/host.h"

typedef struct {
    Host *host;
    char *folder;
    Task *items;
    size_t count;
} Tasks;

/* Takes up those that an earlier run left. */
bool tasks_open(Tasks *tasks, Host *host, Error *error);
void tasks_close(Tasks *tasks);

/* From a desired state that has just come: begins, changes, stops and forgets tasks. */
void tasks_follow(Tasks *tasks, const json_t *wanted);
/* Takes each running one a step on, with or without the server. True if there was any. */
bool tasks_step(Tasks *tasks);
