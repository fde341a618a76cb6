/*
 * A volume's move between pools, each on a thread of its own, in steps that a crash cannot spoil:
 *
 * 1. The move is written to the journal as "running".
 * 2. The target is opened, seen to be blank, and recorded as `claimed`: ours to discard.
 * 3. The mirror copies it.
 * 4. With requests held, both copies are flushed, and the journal says "done". That is the switch.
 * 5. The source is set aside, and recorded as `kept`.
 *
 * A gate that starts again discards the target of a move that had not reached 4, and begins it
 * anew.
 */
#pragma once

#include "actuators/gate/gate.h"

/* With the gate's `changing` held. Each is a command of docs/gate.md, and gives the move; or NULL.
 */
json_t *move_command(Gate *gate, const json_t *request, Error *error);
json_t *move_remove_kept(Gate *gate, const json_t *request, Error *error);

/* All of them, with the progress of those that run. */
json_t *moves_list(Gate *gate);
void moves_resume(Gate *gate);
/* Waits for its thread, which must be ending, and frees it. */
void move_join(Volume *volume);
