#include "actuators/move_gate.h"

#include <math.h>

#include "common/host/gate.h"
#include "common/numbers.h"

static const char *address_text(const Task *task, const char *key)
{
    return json_get_text(json_object_get(task->record, "address"), key);
}

bool task_is_of_gate(const Task *task)
{
    return text_equal(address_text(task, "backend"), backend_names[BACKEND_GATE]);
}

void gate_move_begin(Task *task, const Address *address)
{
    Error error;
    json_object_set_new(task->record, "address", address_to_json(address));
    if (!task_save(task, &error))
        task_end(task, "failed", "%s", error.message);
}

static void follow(Task *task, const json_t *move)
{
    const char *state = json_get_text(move, "state"), *note = json_get_text(move, "note");
    const char *kept = json_get_text(move, "kept");
    json_put_text(task->record, "note", note);
    if (text_equal(state, "running")) {
        task->done_bytes = json_get_figure(move, "done_bytes");
        task->all_bytes = json_get_figure(move, "all_bytes");
        task->copied_bytes = json_get_figure(move, "copied_bytes");
        task->bytes_per_second = json_get_figure(move, "bytes_per_second");
    } else if (text_equal(state, "done")) {
        json_put_text(task->record, "kept", kept);
        task_end(task, "done", "the gate now serves it from %s; the old copy is kept%s%s",
                 task_text(task, "to"), kept ? " as " : "", kept ? kept : "");
    } else {
        task_end(task, text_equal(state, "stopped") ? "stopped" : "failed", "%s",
                 note ? note : "it failed");
    }
}

/* A gate that is not running will take the move up again when it is, so that is only noted. */
void gate_move_step(Task *task, double bytes_per_second, bool stop)
{
    Error error;
    AUTO_JSON json_t *move =
        gate_call(address_text(task, "socket"), "move",
                  json_pack("{s:s, s:s?, s:s?, s:s?, s:o, s:b}", "id", task_text(task, "id"),
                            "volume", address_text(task, "disk"), "from", task_text(task, "from"),
                            "to", task_text(task, "to"), "bytes_per_second",
                            json_figure(fmax(floor(bytes_per_second), 1)), "stop", stop),
                  &error);
    if (move)
        follow(task, move);
    else if (error.kind == ERROR_BAD_INPUT)
        task_end(task, "failed", "%s", error.message);
    else
        json_put_text(task->record, "note", error.message);
}

bool gate_move_remove_source(Task *task, Error *error)
{
    AUTO_JSON json_t *move = gate_call(address_text(task, "socket"), "remove_kept",
                                       json_pack("{s:s}", "id", task_text(task, "id")), error);
    return move != NULL;
}
