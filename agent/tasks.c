#include "agent/tasks.h"

#include <math.h>
#include <string.h>

#include "actuators/errand.h"
#include "actuators/move.h"
#include "actuators/move_gate.h"
#include "agent/past_tasks.h"
#include "agent/sources.h"
#include "common/files.h"
#include "common/log.h"
#include "common/memory.h"

bool tasks_open(Tasks *tasks, Host *host, Error *error)
{
    *tasks = (Tasks){.host = host, .folder = state_path(host->settings->state_dir, "tasks")};
    AUTO(sentences_free) Sentences records = folder_list(tasks->folder, ".json");
    for (size_t i = 0; i < records.count; i++) {
        Task task;
        if (!task_load(records.items[i], &task, error))
            return hint(error,
                        "without it the task could run twice; see to it by hand, then remove it");
        PUSH(tasks->items, tasks->count, task);
    }
    return true;
}

void tasks_close(Tasks *tasks)
{
    for (size_t i = 0; i < tasks->count; i++)
        task_free(&tasks->items[i]);
    free(tasks->items);
    free(tasks->folder);
}

/* Only these of the server's words reach a record or a hook. */
static json_t *input_from(const json_t *wanted)
{
    static const char *const keys[] = {
        "id",   "kind", "workload", "from",  "to", "bytes_per_second",
        "item", "pool", "price",    "reason"};
    json_t *input = json_object();
    for (size_t i = 0; i < COUNT_OF(keys); i++)
        if (json_object_get(wanted, keys[i]))
            json_object_set(input, keys[i], json_object_get(wanted, keys[i]));
    return input;
}

static void begin_gate_move(Task *task, const Address *volume, const WatchedPool *to)
{
    if (to && to->settings->address.backend == BACKEND_GATE_POOL)
        gate_move_begin(task, volume);
    else
        task_end(task, "failed",
                 "this host's settings have no gate for the pool that it should go to");
}

static void begin_move(const Host *host, Task *task, const json_t *input)
{
    const Watched *watched = host_workload(host, task_text(task, "workload"));
    const WatchedPool *from = host_pool(host, task_text(task, "from"));
    const WatchedPool *to = host_pool(host, task_text(task, "to"));
    if (!watched || !watched->settings->may_migrate)
        task_end(task, "failed", "this host's settings do not allow it to be moved");
    else if (watched->settings->migrate_hook.argv.count)
        errand_begin(task, &watched->settings->migrate_hook, NULL, input);
    else if (watched->settings->address.backend == BACKEND_GATE)
        begin_gate_move(task, &watched->settings->address, to);
    else if (!to || !to->folder)
        task_end(task, "failed", "this host has no directory for the pool that it should go to");
    else
        move_begin(task, &watched->settings->address, from ? from->folder : NULL, to->folder);
}

static void begin_order(const Settings *settings, Task *task, const json_t *input)
{
    const char *item = task_text(task, "item");
    NameId order = item ? names_find(&settings->item_names, item) : NO_NAME;
    if (order == NO_NAME)
        task_end(task, "failed", "this host's settings have no way to order it");
    else
        errand_begin(task, &settings->orders[order].hook, settings->orders[order].webhook, input);
}

static void begin(const Tasks *tasks, Task *task, const json_t *wanted)
{
    AUTO_JSON json_t *input = input_from(wanted);
    json_object_update(task->record, input);
    const char *kind = task_text(task, "kind");
    log_line("task %s begins: %s", task_text(task, "id"), kind ? kind : "");
    if (json_get_flag(wanted, "stop"))
        task_end(task, "stopped", "it was stopped before it began");
    else if (text_equal(kind, "migrate"))
        begin_move(tasks->host, task, input);
    else if (text_equal(kind, "provision"))
        begin_order(tasks->host->settings, task, input);
    else
        task_end(task, "failed", "this agent does not know that kind of task");
}

static void take_on(Tasks *tasks, const json_t *wanted)
{
    Task task = task_new(tasks->folder, json_get_text(wanted, "id"));
    if (!past_tasks_recall(tasks->host->settings->state_dir, &task))
        begin(tasks, &task, wanted);
    PUSH(tasks->items, tasks->count, task);
}

static const json_t *find_wanted(const json_t *wanted, const char *id)
{
    size_t index;
    const json_t *entry;
    json_array_foreach (wanted, index, entry)
        if (text_equal(json_get_text(entry, "id"), id))
            return entry;
    return NULL;
}

/* Both are written down, so that they hold while the server is away. */
static void steer(Task *task, const json_t *wanted)
{
    AUTO_JSON json_t *before = json_deep_copy(task->record);
    /* An order that is cut short may or may not have been placed, so it is always seen through. */
    if ((!wanted || json_get_flag(wanted, "stop")) && !task_text(task, "item"))
        json_object_set_new(task->record, "stop", json_true());
    if (json_get_figure(wanted, "bytes_per_second") > 0)
        json_object_set(task->record, "bytes_per_second",
                        json_object_get(wanted, "bytes_per_second"));
    Error error;
    if (!json_equal(before, task->record) && !task_save(task, &error))
        log_line("%s", error.message);
}

/* An id becomes a file's name. */
static bool is_uuid(const char *id)
{
    return id && strlen(id) == 36 && strspn(id, "0123456789abcdef-") == 36;
}

void tasks_follow(Tasks *tasks, const json_t *wanted)
{
    AUTO(names_free) Names known = {0};
    size_t kept = 0, index;
    for (Task *task = tasks->items; task < tasks->items + tasks->count; task++) {
        const json_t *entry = find_wanted(wanted, task_text(task, "id"));
        names_add(&known, task_text(task, "id"));
        if (task_is_running(task))
            steer(task, entry);
        if (entry || task_is_running(task)) {
            tasks->items[kept++] = *task;
            continue;
        }
        /* The server has heard how it ended. */
        past_tasks_add(tasks->host->settings->state_dir, task);
        sources_take_over(tasks->host->settings, task);
        task_free(task);
    }
    tasks->count = kept;
    const json_t *entry;
    json_array_foreach (wanted, index, entry) {
        size_t before = known.count;
        if (is_uuid(json_get_text(entry, "id")) &&
            names_add(&known, json_get_text(entry, "id")) == before)
            take_on(tasks, entry);
    }
}

static void count_copy(const Host *host, const Task *task, double bytes)
{
    WatchedPool *from = host_pool(host, task_text(task, "from"));
    WatchedPool *to = host_pool(host, task_text(task, "to"));
    if (from) {
        from->in_move = true;
        from->copied_from += bytes;
    }
    if (to) {
        to->in_move = true;
        to->copied_to += bytes;
    }
}

static void step_move(const Host *host, Task *task)
{
    double before = task->copied_bytes;
    (task_is_of_gate(task) ? gate_move_step
                           : move_step)(task, json_get_figure(task->record, "bytes_per_second"),
                                        json_get_flag(task->record, "stop"));
    count_copy(host, task, fmax(task->copied_bytes - before, 0));
    Watched *watched = host_workload(host, task_text(task, "workload"));
    /* Or the report that says it has moved would still put it on its old pool. */
    if (watched && text_equal(task_text(task, "state"), "done")) {
        Probe *probe = &watched->meter.probe;
        free(probe->file);
        free(probe->pool);
        probe->file = copy_text(task_text(task, "target"));
        probe->pool = copy_text(task_is_of_gate(task) ? task_text(task, "to") : NULL);
    }
}

bool tasks_step(Tasks *tasks)
{
    bool any = false;
    for (size_t i = 0; i < tasks->count; i++) {
        Task *task = &tasks->items[i];
        if (!task_is_running(task))
            continue;
        any = true;
        if (json_object_get(task->record, "hook"))
            errand_step(task, json_get_flag(task->record, "stop"));
        else
            step_move(tasks->host, task);
    }
    return any;
}
