#include "actuators/errand.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "actuators/hook.h"
#include "common/files.h"
#include "common/host/detach.h"
#include "common/memory.h"
#include "common/numbers.h"
#include "common/threads.h"

#define RETRY_S 1.0

void errand_begin(Task *task, const Hook *hook, const char *webhook, const json_t *input)
{
    json_object_set_new(task->record, "hook", hook_to_json(hook));
    json_object_set_new(task->record, "input", json_deep_copy(input));
    json_put_text(task->record, "webhook", webhook);
    AUTO_FREE char *lock_path = task_side_path(task, "lock");
    AUTO_CLOSE int lock = lock_try(lock_path);
    Error error;
    if (lock < 0)
        task_end(task, "failed", "cannot lock %s: %s", lock_path, strerror(errno));
    else if (!task_save(task, &error) || !detach_self("errand", task->path, lock, &error))
        task_end(task, "failed", "%s", error.message);
}

void errand_step(Task *task, bool stop)
{
    AUTO_FREE char *lock_path = task_side_path(task, "lock");
    AUTO_FREE char *stop_path = task_side_path(task, "stop");
    AUTO_FREE char *result_path = task_side_path(task, "result");
    if (lock_is_held(lock_path)) {
        if (stop)
            file_replace(stop_path, "", 0, false, &(Error){0});
        return;
    }
    AUTO_JSON json_t *result = json_read_file(result_path, &(Error){0});
    const char *state = json_get_text(result, "state"), *note = json_get_text(result, "note");
    if (state && note)
        task_end(task, state, "%s", note);
    else
        task_end(task, "failed",
                 "it was cut off, and may or may not have taken effect; check by hand");
}

/* On a full disk it waits for room, since nothing else knows how the hook ended. */
static bool leave_result(const Task *task, const json_t *result, Error *error)
{
    AUTO_FREE char *path = task_side_path(task, "result");
    while (!json_write_file(path, result, error)) {
        if (access(task->path, F_OK) != 0)
            return false;
        sleep_seconds(RETRY_S);
    }
    return true;
}

bool errand_run(const char *record_path, Error *error)
{
    AUTO(task_free) Task task = {0};
    if (!task_load(record_path, &task, error))
        return false;
    AUTO(hook_free) Hook hook = hook_from_json(json_object_get(task.record, "hook"));
    AUTO_FREE char *stop_path = task_side_path(&task, "stop");
    AUTO(buffer_free) Buffer output = {0};
    const json_t *input = json_object_get(task.record, "input");
    const char *webhook = task_text(&task, "webhook");
    Error outcome;
    bool done = webhook ? webhook_post(webhook, input, hook.timeout_s, &outcome)
                        : hook_run(&hook, input, stop_path, &output, &outcome);
    AUTO_JSON json_t *result = json_pack("{s:s}", "state",
                                         done                              ? "done"
                                         : outcome.kind == ERROR_CANCELLED ? "stopped"
                                                                           : "failed");
    buffer_add(&output, "");
    AUTO_FREE char *said =
        format_text("%.*s", (int)size_min(strcspn(output.data, "\n"), 200), output.data);
    json_put_text(result, "note",
                  !done     ? outcome.message
                  : *said   ? said
                  : webhook ? "the webhook took it"
                            : "the hook did it");
    return leave_result(&task, result, error);
}
