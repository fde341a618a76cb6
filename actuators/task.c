#include "actuators/task.h"

#include <math.h>
#include <time.h>
#include <unistd.h>

#include "common/log.h"
#include "common/memory.h"

enum { FORMAT = 1 };

Task task_new(const char *folder, const char *id)
{
    return (Task){format_text("%s/%s.json", folder, id),
                  json_pack("{s:i, s:s, s:s}", "format", FORMAT, "id", id, "state", "running"),
                  NAN,
                  NAN,
                  NAN,
                  NAN};
}

bool task_load(const char *path, Task *task, Error *error)
{
    *task = (Task){copy_text(path), json_read_file(path, error), NAN, NAN, NAN, NAN};
    if (json_get_figure(task->record, "format") == FORMAT && task_text(task, "id") &&
        task_text(task, "state"))
        return true;
    if (task->record)
        error_set(error, ERROR_FAILED, "%s is not a task's record of format %d", path, FORMAT);
    task_free(task);
    return false;
}

bool task_save(const Task *task, Error *error)
{
    return json_write_file(task->path, task->record, error);
}

char *task_side_path(const Task *task, const char *suffix)
{
    return format_text("%s.%s", task->path, suffix);
}

void task_erase(const Task *task)
{
    static const char *const suffixes[] = {"lock", "stop", "result"};
    for (size_t i = 0; i < COUNT_OF(suffixes); i++) {
        AUTO_FREE char *path = task_side_path(task, suffixes[i]);
        unlink(path);
    }
    unlink(task->path);
}

void task_free(Task *task)
{
    free(task->path);
    json_decref(task->record);
    *task = (Task){0};
}

const char *task_text(const Task *task, const char *key)
{
    return json_get_text(task->record, key);
}

bool task_is_running(const Task *task)
{
    return text_equal(task_text(task, "state"), "running");
}

void task_end(Task *task, const char *state, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    AUTO_FREE char *note = format_text_list(format, arguments);
    va_end(arguments);
    json_put_text(task->record, "state", state);
    json_put_text(task->record, "note", note);
    json_object_set_new(task->record, "ended", json_time(time(NULL)));
    log_line("task %s %s: %s", task_text(task, "id"), state, note);
    /* If this is lost, the next start works the same ending out again. */
    Error error;
    if (!task_save(task, &error))
        log_line("%s", error.message);
}
