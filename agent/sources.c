#include "agent/sources.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

#include "actuators/move.h"
#include "actuators/move_gate.h"
#include "collectors/space.h"
#include "common/files.h"
#include "common/log.h"
#include "common/memory.h"

void sources_take_over(const Settings *settings, const Task *task)
{
    AUTO_FREE char *path = format_text("%s/sources/%s", settings->state_dir, path_name(task->path));
    if (!task_text(task, "kept") || rename(task->path, path) == 0)
        task_erase(task);
}

static Sentences list_records(const Settings *settings)
{
    AUTO_FREE char *folder = state_path(settings->state_dir, "sources");
    return folder_list(folder, ".json");
}

/* False too for one that was removed by hand. */
static bool load_source(const char *record, Task *task)
{
    return task_load(record, task, &(Error){0}) && task_text(task, "kept") &&
           (*task_text(task, "kept") != '/' /* an NBD export */ ||
            access(task_text(task, "kept"), F_OK) == 0 || errno != ENOENT);
}

json_t *sources_list(const Settings *settings)
{
    AUTO(sentences_free) Sentences records = list_records(settings);
    json_t *list = json_array();
    for (size_t i = 0; i < records.count; i++) {
        AUTO(task_free) Task task = {0};
        if (load_source(records.items[i], &task))
            json_array_append_new(
                list, json_pack("{s:s, s:s?, s:s, s:o, s:s?, s:s?}", "id", task_text(&task, "id"),
                                "workload", task_text(&task, "workload"), "file",
                                task_text(&task, "kept"), "bytes",
                                json_figure(space_used(task_text(&task, "kept"), NULL)), "moved",
                                task_text(&task, "ended"), "now", task_text(&task, "target")));
    }
    return list;
}

static bool remove_source(Task *task, Error *error)
{
    AUTO_FREE char *file = copy_text(task_text(task, "kept"));
    if (!(task_is_of_gate(task) ? gate_move_remove_source : move_remove_source)(task, error))
        return error_at(error, "%s is kept", file);
    task_erase(task);
    log_line("removed %s", file);
    return true;
}

bool sources_remove(const Settings *settings, const char *id, Error *error)
{
    AUTO(sentences_free) Sentences records = list_records(settings);
    const char *record = NULL;
    size_t matches = 0;
    for (size_t i = 0; *id && i < records.count; i++) {
        if (text_starts_with(path_name(records.items[i]), id)) {
            record = records.items[i];
            matches++;
        }
    }
    AUTO(task_free) Task task = {0};
    if (matches == 1 && load_source(record, &task))
        return remove_source(&task, error);
    error_set(error, ERROR_BAD_INPUT, "%s kept source has the id \"%s\"",
              matches > 1 ? "more than one" : "no", id);
    return hint(error, "\"headroom-agent sources\" lists them");
}

bool sources_expire(const Settings *settings, Error *error)
{
    AUTO(sentences_free) Sentences records = list_records(settings);
    bool all = true;
    for (size_t i = 0; isfinite(settings->keep_source_s) && i < records.count; i++) {
        AUTO(task_free) Task task = {0};
        Time ended =
            load_source(records.items[i], &task) ? json_get_time(task.record, "ended") : NO_TIME;
        if (ended != NO_TIME && (double)(time(NULL) - ended) >= settings->keep_source_s)
            all &= remove_source(&task, error);
    }
    return all;
}
