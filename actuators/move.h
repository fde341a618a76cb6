/*
 * A live move of a guest's disk, in steps that are each safe to repeat. The source is never written
 * or removed here, and the target is removed only when the guest is known not to need it.
 */
#pragma once

#include "actuators/task.h"
#include "common/host/address.h"

bool address_can_move(const Address *address);

/* The folders are real paths. `from_folder` is NULL if it is not known. It may end the task. */
void move_begin(Task *task, const Address *address, const char *from_folder, const char *to_folder);
void move_step(Task *task, double bytes_per_second, bool stop);

/* Removes the source that a finished move kept, once the guest is seen not to use it. */
bool move_remove_source(Task *task, Error *error);
