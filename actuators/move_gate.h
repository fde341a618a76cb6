/* A move that a gate makes. The gate keeps it safe, so a task only asks for it, and follows it. */
#pragma once

#include "actuators/task.h"
#include "common/host/address.h"

bool task_is_of_gate(const Task *task);
void gate_move_begin(Task *task, const Address *address);
void gate_move_step(Task *task, double bytes_per_second, bool stop);
bool gate_move_remove_source(Task *task, Error *error);
