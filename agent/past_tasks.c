#include "agent/past_tasks.h"

#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "agent/settings.h"
#include "common/files.h"
#include "common/memory.h"

enum { KEPT_FOR = 30 * DAY };

static char *path_of(const char *state_dir, const Task *task)
{
    return format_text("%s/ended/%s", state_dir, path_name(task->path));
}

void past_tasks_add(const char *state_dir, const Task *task)
{
    AUTO_FREE char *folder = state_path(state_dir, "ended");
    AUTO(sentences_free) Sentences records = folder_list(folder, ".json");
    struct stat status;
    for (size_t i = 0; i < records.count; i++)
        if (stat(records.items[i], &status) == 0 && status.st_mtime < time(NULL) - KEPT_FOR)
            unlink(records.items[i]);
    AUTO_FREE char *path = path_of(state_dir, task);
    if (link(task->path, path) == 0)
        folder_sync_of(path);
}

bool past_tasks_recall(const char *state_dir, Task *task)
{
    AUTO_FREE char *path = path_of(state_dir, task);
    AUTO(task_free) Task past = {0};
    if (access(path, F_OK) != 0)
        return false;
    if (task_load(path, &past, &(Error){0}) && !task_is_running(&past) && task_text(&past, "note"))
        task_end(task, task_text(&past, "state"), "%s", task_text(&past, "note"));
    else
        task_end(task, "failed", "it has run before, and how it ended is lost; check by hand");
    return true;
}
